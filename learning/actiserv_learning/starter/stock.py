"""Windows cut at random from the corpus, in the proportions that the starter should learn."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from actiserv_core.arrays import Bools, Floats, Ints
from actiserv_core.signal.grid import WINDOW, from_counts
from actiserv_core.signal.recording import OTHER
from actiserv_learning.contexts import STILL
from actiserv_learning.starter.corpus import Bout
from actiserv_learning.starter.labels import LEG_PLACEMENTS, STAIRS, kind_of
from actiserv_learning.starter.motion import between, upright_as


@dataclass(frozen=True)
class _Kind:
    """Its share of the windows, and the factors between which its pace and its vigour vary."""

    share: float
    pace: tuple[float, float] = (0.85, 1.15)
    vigour: tuple[float, float] = (0.7, 1.35)


_KINDS = {
    "walking": _Kind(0.32, pace=(0.7, 1.25), vigour=(0.28, 1.4)),
    "running": _Kind(0.07, vigour=(0.7, 1.25)),
    "upstairs": _Kind(0.07, pace=(0.75, 1.4), vigour=(0.5, 1.4)),
    "downstairs": _Kind(0.07, pace=(0.75, 1.4), vigour=(0.5, 1.4)),
    "stairs": _Kind(0.01),
    "cycling": _Kind(0.09, pace=(0.7, 1.4)),
    "vehicle": _Kind(0.13, pace=(0.6, 1.4), vigour=(0.15, 1.5)),
    OTHER: _Kind(0.16, pace=(0.7, 1.4)),
    STILL: _Kind(0.24, pace=(0.7, 1.4), vigour=(0.5, 2)),
}
_VIGOUR_BY_PACE = 0.7
# The corpus's cyclists mostly have a watch, and its climbers something strapped to a limb.
_SCARCE = ((["cycling"], LEG_PLACEMENTS, 3), (STAIRS, ["chest", "pocket"], 2))
# They are walking on the spot, and would teach that walking is `other`.
_UNTAUGHT = ("stepper", "cross-trainer")


class Stock:
    """Each of its arrays has an entry for each bout. `said` is the source's word for the kind."""

    def __init__(self, bouts: Sequence[Bout], rng: np.random.Generator) -> None:
        self._bouts = [bout for bout in bouts if bout.activity not in _UNTAUGHT]
        self._rng = rng
        self.kind = np.array([kind_of(bout) for bout in self._bouts])
        self.said, self.source, self.placement, self.has_gyroscope = (
            np.array([getattr(bout, name) for bout in self._bouts])
            for name in ("activity", "source", "placement", "has_gyroscope")
        )
        self._weights = self._weigh()

    def choose(self, count: int, among: Bools | bool = True) -> Ints:
        weights = self._weights * among
        return self._rng.choice(len(weights), count, p=weights / weights.sum())

    def pace_and_vigour(self, chosen: Ints) -> tuple[Floats, Floats]:
        """Factors (n, 1, 1) by which another body might differ."""
        pace, vigour = np.empty((2, len(chosen), 1, 1), np.float32)
        for name, each in _KINDS.items():
            rows = self.kind[chosen] == name
            pace[rows] = between(*each.pace, rows.sum(), self._rng)
            vigour[rows] = between(*each.vigour, rows.sum(), self._rng)
        # A slower walk is a gentler one. What is slow and yet strong is likelier a climb.
        on_foot = np.isin(self.kind[chosen], ["walking", "stairs", *STAIRS])
        vigour[on_foot] *= pace[on_foot] ** _VIGOUR_BY_PACE
        # An ankle, which the corpus lacks, swings as a thigh does, and further.
        walking_leg = (self.kind == "walking") & np.isin(self.placement, LEG_PLACEMENTS)
        ankle = walking_leg[chosen] & (pace.ravel() < 1) & (self._rng.random(len(chosen)) < 0.3)
        vigour[ankle] = between(1.2, 2.2, ankle.sum(), self._rng)
        return pace, vigour

    def cut(self, chosen: Ints, pace: Floats) -> Floats:
        """Windows (n, 128, 6), in m/s² and rad/s."""
        windows = np.zeros((len(chosen), WINDOW, 6), np.float32)
        for window, index, wanted in zip(windows, chosen, pace.ravel().tolist(), strict=True):
            counts = self._bouts[index].counts
            room = len(counts) - 1.01
            span = min(wanted * (WINDOW - 1), room)
            at = self._rng.random() * (room - span) + np.arange(WINDOW) * span / (WINDOW - 1)
            before, fraction = at.astype(np.intp), (at % 1)[:, None]
            mixed = counts[before] * (1 - fraction) + counts[before + 1] * fraction
            window[:, : counts.shape[1]] = mixed
        windows *= from_counts(np.ones(6, np.int16)).astype(np.float32)
        windows[..., 3:] *= pace
        return windows

    def borrow(self, among: Bools, up: Floats, pace: tuple[float, float]) -> Floats:
        """Motion to add to windows whose gravity lies along `up`."""
        windows = self.cut(self.choose(len(up), among), between(*pace, len(up), self._rng))
        return upright_as(windows, up, self._rng)

    def _weigh(self) -> Floats:
        """Within a kind, each source and placement counts by the root of its size."""
        groups = list(zip(self.kind, self.source, self.placement, strict=True))
        lengths = [len(bout.counts) for bout in self._bouts]
        sizes: Counter[tuple[str, str, str]] = Counter()
        for group, length in zip(groups, lengths, strict=True):
            sizes[group] += length
        weights: Floats = lengths / np.sqrt([sizes[group] for group in groups])
        for kinds, placements, factor in _SCARCE:
            weights[np.isin(self.kind, kinds) & np.isin(self.placement, placements)] *= factor
        for name in set(self.kind.tolist()):
            weights[self.kind == name] *= _KINDS[name].share / weights[self.kind == name].sum()
        return weights
