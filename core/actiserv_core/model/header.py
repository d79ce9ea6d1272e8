"""The part of a module set that is the same in every family."""

from dataclasses import dataclass
from typing import Self

from actiserv_core.arrays import Ints
from actiserv_core.model.binary import Reader, Writer, damaged
from actiserv_core.model.fixed import BIT, ONE
from actiserv_core.signal.grid import PROFILES, Profile

MOST_ACTIVITIES = 64


@dataclass(frozen=True, eq=False)
class Header:
    """`transitions` is (from, to) in Q15, and 0 forbids a change.

    Reliability is the logistic function of `slope * log_odds(belief) + offset`, both Q8.
    """

    sensors: Profile
    activities: tuple[str, ...]
    contexts: tuple[str, ...]
    transitions: Ints
    reliability_slope: int = BIT
    reliability_offset: int = 0

    def write(self, out: Writer) -> None:
        out.put("u1", [PROFILES.index(self.sensors), len(self.activities)])
        for activity, context in zip(self.activities, self.contexts, strict=True):
            out.text(activity)
            out.text(context)
        out.put("u2", self.transitions)
        out.put("i2", [self.reliability_slope, self.reliability_offset])

    @classmethod
    def read(cls, source: Reader) -> Self:
        sensors = PROFILES[source.number("u1", within=(0, len(PROFILES) - 1))]
        count = source.number("u1", within=(1, MOST_ACTIVITIES))
        names = [source.text() for _ in range(2 * count)]
        transitions = source.array("u2", count, count, within=(0, ONE))
        if not transitions.diagonal().all():
            raise damaged("an activity cannot follow itself")
        slope, offset = source.number("i2"), source.number("i2")
        return cls(sensors, tuple(names[::2]), tuple(names[1::2]), transitions, slope, offset)
