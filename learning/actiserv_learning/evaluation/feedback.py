"""The protocol in which nobody enrols: a held-out wearer shares a day, corrects, or answers."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from threadpoolctl import threadpool_limits

from actiserv_core.model.model import Model
from actiserv_core.wire.wear import NEIGHBOURS
from actiserv_learning.checks import decide
from actiserv_learning.contexts import is_compatible
from actiserv_learning.evaluation.protocol import HeldOut
from actiserv_learning.examples import Examples
from actiserv_learning.offline import Trained
from actiserv_learning.personal import as_known_to
from actiserv_learning.wear.questions import choose_questions
from actiserv_learning.wear.reading import UNLABELLED, read_wear

WAYS = (
    "wear",
    "wear with rests",
    "ten corrections alone",
    "wear and ten corrections",
    "wear and ten questions",
)

_ROUNDS = 2
_TAPS_A_ROUND = 5
_MOST_WORN = 3600  # windows, as a service keeps by default
_MUCH_WORSE = 0.02


@dataclass(frozen=True)
class Tried:
    """One wearer's live accuracy on their later visits: with the base, and after each way."""

    wearer: str
    windows: int
    base: float
    after: dict[str, float]


@dataclass(frozen=True)
class FeedbackFigures:
    """`errors_removed` is a share of the base's errors, and None if it made none."""

    feedback: str
    live: float
    errors_removed: float | None
    lost_over_2_points: int
    worst_change: float
    wearers: dict[str, float]


def try_feedback(trained: Trained, wearer: HeldOut, rng: np.random.Generator) -> Tried:
    with threadpool_limits(1):
        sharing = _Device.of(trained, wearer.day, shares=True).synced(rng)
        devices = (
            sharing,
            _Device.of(trained, wearer.first, shares=True).synced(rng),
            _tapping(_Device.of(trained, wearer.day, shares=False), _Device.mistakes, rng),
            _tapping(sharing, _Device.mistakes, rng),
            _tapping(sharing, _Device.questions, rng),
        )
        base = wearer.answers(trained.base)
        after = [wearer.answers(device.model).accuracy for device in devices]
    return Tried(wearer.name, len(base.truth), base.accuracy, dict(zip(WAYS, after, strict=True)))


def summarise_feedback(wearers: Iterable[Tried]) -> list[FeedbackFigures]:
    tried = sorted(wearers, key=lambda one: one.wearer)
    return [_of_way(way, tried) for way in WAYS] if tried else []


@dataclass(frozen=True)
class _Device:
    """`day` has the true labels, which the trainer sees only at the rows in `taps`."""

    trained: Trained
    day: Examples
    shares: bool
    model: Model
    parent: Model
    taps: tuple[int, ...] = ()

    @classmethod
    def of(cls, trained: Trained, day: Examples, *, shares: bool) -> Self:
        day = as_known_to(trained.base, day.take(slice(_MOST_WORN)))
        return cls(trained, day, shares, trained.base, trained.base)

    @property
    def wear(self) -> Examples:
        parts = [self.day if self.shares else self.day.take(slice(0))]
        parts = [replace(parts[0], activity=np.full(len(parts[0]), UNLABELLED))]
        for number, row in enumerate(self.taps):
            rows = np.arange(max(row - NEIGHBOURS, 0), min(row + NEIGHBOURS + 1, len(self.day)))
            around = self.day.take(rows)
            activity = np.where(rows == row, around.activity, UNLABELLED)
            name = np.full(len(rows), f"tap {number}")
            parts.append(replace(around, activity=activity, recording=name))
        return Examples.concat(parts)

    def synced(self, rng: np.random.Generator) -> Self:
        nothing = self.day.take(slice(0))
        outcomes = list(self.trained.personalize(nothing, rng, wear=self.wear, current=self.model))
        released = [outcome.model for outcome in outcomes if outcome.released]
        return replace(self, model=[self.model, *released][-1], parent=outcomes[-1].parent)

    def mistakes(self, rng: np.random.Generator) -> list[int]:
        live = np.array(self.model.activities)[decide(self.model, self.day).live]
        right = is_compatible(live, self.day.activity, self.model.header)
        wrong = np.flatnonzero(~right & (self.day.activity != UNLABELLED))
        return [int(row) for row in rng.permutation(wrong)[:_TAPS_A_ROUND]]

    def questions(self, _rng: np.random.Generator) -> list[int]:
        wear = self.wear
        reading = read_wear(wear, wear.take(slice(0)), self.parent)
        asked = choose_questions(
            reading, _TAPS_A_ROUND, askable=np.arange(len(wear)) < len(self.day)
        )
        return [query.row for query in asked if self.day.activity[query.row] != UNLABELLED]


def _tapping(
    device: _Device,
    choose: Callable[[_Device, np.random.Generator], list[int]],
    rng: np.random.Generator,
) -> _Device:
    for _ in range(_ROUNDS):
        if len(device.day) and (taps := choose(device, rng)):
            device = replace(device, taps=(*device.taps, *taps)).synced(rng)
    return device


def _of_way(way: str, tried: Sequence[Tried]) -> FeedbackFigures:
    before, after = np.array([(one.base, one.after[way]) for one in tried]).T
    base, live = np.average([before, after], axis=1, weights=[one.windows for one in tried])
    return FeedbackFigures(
        feedback=way,
        live=float(live),
        errors_removed=float((live - base) / (1 - base)) if base < 1 else None,
        lost_over_2_points=int((after < before - _MUCH_WORSE).sum()),
        worst_change=float((after - before).min()),
        wearers={one.wearer: one.after[way] for one in tried},
    )
