"""All that a wearer has given, as windows to learn from and windows to be checked against."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from actiserv_core.model.model import Model
from actiserv_learning.contexts import STILL, activities_in
from actiserv_learning.examples import Examples
from actiserv_learning.wear.reading import UNLABELLED, read_wear

_FEWEST_WORN = 6


@dataclass(frozen=True, eq=False)
class Feedback:
    """`tapped` is the bouts of corrections and answers, and `worn` the wear that is clear.

    `unsaid` is the wear that is like nothing which the wearer labelled, and `doubtful` the part of
    it that is not clear: a model should go on being as unsure of it as it was.
    """

    recorded: Examples
    wear: Examples
    tapped: Examples
    worn: Examples
    unsaid: Examples
    doubtful: Examples

    @classmethod
    def read(cls, recorded: Examples, wear: Examples, model: Model) -> Self:
        if not len(wear):
            return cls(recorded, wear, wear, wear, wear, wear)
        reading = read_wear(wear, recorded, model)
        taps = reading.wear.activity != UNLABELLED
        tapped = [reading.examples(taps, "tap"), reading.examples(reading.said & ~taps, "bout")]
        worn = reading.sound & ~reading.said
        worn &= ~(reading.unsaid & np.isin(reading.guess, _told_by_the_last_walk(model)))
        # Activities count equally in training, so a stray guess would count as much as any.
        names, counts = np.unique(reading.guess[worn], return_counts=True)
        worn &= np.isin(reading.guess, names[counts >= _FEWEST_WORN])
        return cls(
            recorded,
            wear,
            tapped=Examples.concat(tapped),
            worn=reading.examples(worn, "wear"),
            unsaid=reading.examples(reading.unsaid, "wear"),
            doubtful=reading.examples(reading.unsaid & ~worn, reading.bouts.of_window.astype(str)),
        )

    def with_recorded(self, recorded: Examples, model: Model) -> Self:
        """As if the wearer had recorded only these, whose labels also reach into the wear."""
        return self.read(recorded, self.wear, model)

    @cached_property
    def said(self) -> Examples:
        return Examples.concat([self.recorded, self.tapped])

    @cached_property
    def lessons(self) -> Examples:
        return Examples.concat([self.said, self.worn])


def _told_by_the_last_walk(model: Model) -> list[str]:
    """A set that has `still` beside its postures tells them by the last walk, if at all.

    Learning from those guesses would tie a posture to whatever angle the device had that day.
    """
    at_rest = activities_in(model.header, STILL)
    return at_rest if STILL in at_rest and len(at_rest) > 1 else []
