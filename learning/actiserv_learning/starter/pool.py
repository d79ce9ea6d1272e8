"""The corpus as strangers might have recorded it: other bodies, roads, devices and ways up."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.spatial.transform import Rotation

from actiserv_core.arrays import Bools, Counts, Floats, Ints, Names
from actiserv_core.signal.grid import GRAVITY_MS2, WINDOW, Profile, from_counts, to_counts
from actiserv_core.signal.recording import OTHER
from actiserv_learning.contexts import STILL
from actiserv_learning.examples import Examples, features_of
from actiserv_learning.rules.augment import through_slow_sensors, turned
from actiserv_learning.starter import motion
from actiserv_learning.starter.corpus import Bout
from actiserv_learning.starter.labels import LEG_PLACEMENTS, POSTURES, draw_labels, kind_of
from actiserv_learning.starter.motion import between, deviation_ms2

POOL_WINDOWS = 120_000


@dataclass(frozen=True)
class _Kind:
    """Its share of the pool, and the factors between which its pace and its vigour vary."""

    share: float
    pace: tuple[float, float] = (0.85, 1.15)
    vigour: tuple[float, float] = (0.7, 1.35)
    least_ms2: float = 0.0


_KINDS = {
    "walking": _Kind(0.3, pace=(0.7, 1.15), vigour=(0.28, 1.4), least_ms2=0.45),
    "running": _Kind(0.07, vigour=(0.7, 1.25), least_ms2=0.45),
    "upstairs": _Kind(0.055, least_ms2=0.45),
    "downstairs": _Kind(0.05, least_ms2=0.45),
    "stairs": _Kind(0.01, least_ms2=0.45),
    "cycling": _Kind(0.09, pace=(0.7, 1.4)),
    "vehicle": _Kind(0.13, pace=(0.6, 1.4), vigour=(0.2, 1.3)),
    OTHER: _Kind(0.16, pace=(0.7, 1.4)),
    STILL: _Kind(0.13, pace=(0.7, 1.4), vigour=(0.5, 2)),
    "sitting": _Kind(0.045, vigour=(0.5, 2)),
    "standing": _Kind(0.045, vigour=(0.5, 2)),
}
# They are walking on the spot, and would teach that walking is `other`.
_UNTAUGHT = ("stepper", "cross-trainer")
_SOFTNESS_SAMPLES = (0.6, 0.9, 1.3, 1.8)
_NOISE = np.array([1] * 3 + [0.15] * 3, np.float32)
# These are done with the device lying alike, so its angle must not tell them apart.
_SEATED = (STILL, OTHER, "vehicle")
_HELD_OR_LAID_DOWN = 0.45
# A phone on a bicycle is mostly in a pocket, and the corpus's cyclists mostly have a watch.
_PEDALLING_LEG = 3
_BATCH = 5000


@dataclass(frozen=True, eq=False)
class Pool:
    """Windows (n, 128, 6). Where `has_gyroscope` is false, their rotation is made up."""

    windows: Counts
    activity: Names
    source: Names
    placement: Names
    has_gyroscope: Bools

    @classmethod
    def draw(cls, bouts: Sequence[Bout], count: int, rng: np.random.Generator) -> Self:
        """About `count` windows: those that fall on a pause are left out."""
        drawer = _Drawer(bouts, rng)
        parts = [drawer.draw(min(count - at, _BATCH)) for at in range(0, count, _BATCH)]
        return cls(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))

    def take(self, rows: Ints | Bools) -> Self:
        return type(self)(*(column[rows] for column in vars(self).values()))

    def examples(self, sensors: Profile) -> Examples:
        """Each window is a recording of its own, whose wearer is "source/placement"."""
        windows, activity = self.windows, self.activity
        if sensors == "accel":
            windows = windows[..., :3]
        elif sensors == "linear":
            windows = motion.as_linear(windows, self.has_gyroscope)
            activity = np.where(np.isin(activity, POSTURES), STILL, activity)
        return Examples(
            sensors=sensors,
            windows=windows,
            features=features_of(windows, sensors),
            activity=activity,
            wearer=self.source + "/" + self.placement,
            recording=np.arange(len(windows)).astype("U7"),
            start_s=np.zeros(len(windows)),
        )


def without_sources(examples: Examples, sources: Collection[str]) -> Examples:
    kept = [name for name in examples.wearers if name.rpartition("/")[0] not in sources]
    return examples.of_wearers(kept)


class _Drawer:
    def __init__(self, bouts: Sequence[Bout], rng: np.random.Generator) -> None:
        self._bouts = [bout for bout in bouts if bout.activity not in _UNTAUGHT]
        self._rng = rng
        self._kind = np.array([kind_of(bout) for bout in self._bouts])
        self._said, self._source, self._placement, self._has_gyroscope = (
            np.array([getattr(bout, name) for bout in self._bouts])
            for name in ("activity", "source", "placement", "has_gyroscope")
        )
        self._weights = self._weigh()

    def draw(self, count: int) -> Pool:
        rng, chosen = self._rng, self._choose(np.ones(len(self._bouts), bool), count)
        kind, placement = self._kind[chosen], self._placement[chosen]
        pace, vigour, least_ms2 = np.empty((3, count, 1, 1), np.float32)
        for name, each in _KINDS.items():
            rows = kind == name
            pace[rows] = between(*each.pace, rows.sum(), rng)
            vigour[rows] = between(*each.vigour, rows.sum(), rng)
            least_ms2[rows] = each.least_ms2
        windows = self._cut(chosen, pace)
        lively = (deviation_ms2(windows) >= least_ms2).ravel()
        gravity = windows.mean(axis=1, keepdims=True) * (_NOISE == 1)
        moves = self._in_life((windows - gravity) * vigour, gravity[:, 0, :3], kind)
        moves = self._in_other_clothes(moves)
        off_body = np.isin(kind, [STILL, "vehicle"]) & (rng.random(count) < _HELD_OR_LAID_DOWN)
        said = np.where(off_body, kind, self._said[chosen])
        labels = draw_labels(kind, said, placement, deviation_ms2(moves).ravel(), rng)
        windows = moves + gravity * between(0.97, 1.03, count, rng)
        # Some real rotation is replaced too, so that a made-up one gives away no source.
        real = self._has_gyroscope[chosen] & (rng.random(count) < 0.7)
        windows[~real, :, 3:] = motion.plausible_rotation(windows[~real, :, :3], rng)
        windows = self._carried(windows, kind, placement)
        windows[off_body] = self._held_or_laid_down(windows[off_body])
        counts = to_counts(self._on_other_devices(windows))
        return Pool(counts, labels, self._source[chosen], placement, real).take(lively)

    def _weigh(self) -> Floats:
        """Within a kind, each source and placement counts by the root of its size."""
        groups = list(zip(self._kind, self._source, self._placement, strict=True))
        lengths = [len(bout.counts) for bout in self._bouts]
        sizes: Counter[tuple[str, str, str]] = Counter()
        for group, length in zip(groups, lengths, strict=True):
            sizes[group] += length
        weights: Floats = lengths / np.sqrt([sizes[group] for group in groups])
        weights[(self._kind == "cycling") & np.isin(self._placement, LEG_PLACEMENTS)] *= (
            _PEDALLING_LEG
        )
        for name in set(self._kind.tolist()):
            weights[self._kind == name] *= _KINDS[name].share / weights[self._kind == name].sum()
        return weights

    def _choose(self, among: Bools, count: int) -> Ints:
        weights = self._weights * among
        return self._rng.choice(len(weights), count, p=weights / weights.sum())

    def _cut(self, chosen: Ints, pace: Floats) -> Floats:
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

    def _borrow(self, among: Bools, up: Floats, pace: tuple[float, float]) -> Floats:
        windows = self._cut(self._choose(among, len(up)), between(*pace, len(up), self._rng))
        return motion.upright_as(windows, up, self._rng)

    def _in_life(self, moves: Floats, up: Floats, kind: Names) -> Floats:
        """Exercise bikes get a road, and rides and walks a hand that is busy meanwhile."""
        rng, cycling = self._rng, kind == "cycling"
        road = self._borrow(self._kind == "vehicle", up[cycling], pace=(0.8, 2))
        road -= motion.smoothed(road, 4)
        # A body that barely moves on its bicycle shows the ride by the road alone.
        quiet = deviation_ms2(moves[cycling]) < 2
        rough_ms2 = np.where(quiet, *(between(*r, len(road), rng) for r in [(1.3, 5), (0.3, 3)]))
        moves[cycling] += road / deviation_ms2(road) * rough_ms2
        hands = np.isin(self._kind, [STILL, OTHER]) & np.isin(self._placement, ["wrist", "hand"])
        busy = rng.random(len(kind)) < 0.5 * (kind == "vehicle") + 0.2 * (kind == "walking")
        hand = self._borrow(hands, up[busy], pace=(0.8, 1.2))
        wanted_ms2 = between(0.07, 0.7, len(hand), rng) * deviation_ms2(moves[busy])
        moves[busy] += hand * np.minimum(wanted_ms2 / deviation_ms2(hand), 2)
        return moves

    def _in_other_clothes(self, moves: Floats) -> Floats:
        """Half are softened, as in a bag, and an eighth rattle."""
        way = self._rng.integers(2 * len(_SOFTNESS_SAMPLES), size=len(moves))
        for number, samples in enumerate(_SOFTNESS_SAMPLES):
            moves[way == number] = motion.smoothed(moves[way == number], samples)
        loose = way == len(_SOFTNESS_SAMPLES)
        jolts = moves[loose] - motion.smoothed(moves[loose], 1.5)
        moves[loose] += jolts * between(0.3, 1.5, len(jolts), self._rng)
        return moves

    def _carried(self, windows: Floats, kind: Names, placement: Names) -> Floats:
        """Any way up, and on either side. At rest a device mostly keeps its long axis, y."""
        rng, count = self._rng, len(windows)
        on_leg = np.isin(kind, POSTURES)
        lean = rng.normal(0, [15, 13, 8], (count, 3)) + 180 * rng.integers(2, size=(count, 3)) * [
            1,
            0,
            1,
        ]
        # The corpus's thigh sensors have x along the leg, where a phone has y.
        as_phone = (placement == "thigh") & (rng.random(count) < 0.3)
        own = Rotation.from_euler("yxz", lean, degrees=True)
        own *= Rotation.from_rotvec(np.outer(as_phone, [0, 0, np.pi / 2]))
        keeps_axes = on_leg | (np.isin(kind, _SEATED) & (rng.random(count) < 0.6))
        turns = np.where(keeps_axes[:, None], own.as_quat(), rng.standard_normal((count, 4)))
        windows = turned(windows, Rotation.from_quat(turns))
        # The other limb moves as this one's mirror image, which keeps the sign of rotations.
        windows[rng.random(count) < 0.5, :, :3] *= -1
        return windows

    def _held_or_laid_down(self, windows: Floats) -> Floats:
        """The corpus hardly has a phone that is being read, where no posture can be told."""
        rng, count = self._rng, len(windows)
        held = rng.random(count) < 0.6
        pitch = np.radians(np.where(held, rng.uniform(8, 60, count), rng.normal(0, 4, count)))
        roll = np.radians(rng.normal(0, np.where(held, 6, 4)))
        up = motion.unit(np.stack([np.sin(roll), np.sin(pitch), np.cos(pitch)], axis=1))
        up[~held] *= rng.choice([-1, 1], ((~held).sum(), 1))
        gravity = np.pad(up * GRAVITY_MS2, [(0, 0), (0, 3)])[:, None]
        placed: Floats = motion.upright_as(windows, up, rng) + gravity
        return placed

    def _on_other_devices(self, windows: Floats) -> Floats:
        rng, count = self._rng, len(windows)
        noise = between(0.003, 0.05, count, rng) * rng.standard_normal(windows.shape, np.float32)
        bias = 0.08 * rng.standard_normal((count, 1, 6), np.float32)
        return through_slow_sensors(windows + _NOISE * (noise + bias), rng)
