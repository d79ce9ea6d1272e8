"""The corpus as strangers might have recorded it: other bodies, roads, devices and ways up."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from actiserv_core.arrays import Bools, Counts, Floats, Ints, Names
from actiserv_core.signal.grid import Profile, to_counts
from actiserv_core.signal.recording import OTHER
from actiserv_learning.contexts import STILL, deviation_of
from actiserv_learning.examples import Examples, features_of
from actiserv_learning.starter import carrying, circumstances, motion, shaking
from actiserv_learning.starter.corpus import Bout
from actiserv_learning.starter.labels import GAITS, POSTURES, draw_labels
from actiserv_learning.starter.motion import between
from actiserv_learning.starter.stock import Stock

POOL_WINDOWS = 300_000

_BATCH = 5000
_ANY_GAIT = (*GAITS, "stairs")
_GENTLEST_GAIT_MS2 = 0.65  # below it lie the pauses of a walk, and the bouncing of a bus
_FIDGETING_MS2 = 1.2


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
        """Somewhat fewer than `count` windows, since those that would mislead are left out."""
        stock = Stock(bouts, rng)
        parts = [_draw(stock, min(count - at, _BATCH), rng) for at in range(0, count, _BATCH)]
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


def _draw(stock: Stock, count: int, rng: np.random.Generator) -> Pool:
    def chance(share: float) -> Bools:
        return rng.random(count) < share

    chosen = stock.choose(count)
    kind, placement = stock.kind[chosen], stock.placement[chosen]
    # The corpus hardly has a phone in the hand: on the stairs, in a bus or at rest.
    steadied = np.isin(kind, _ANY_GAIT) & (placement == "wrist") & chance(0.4)
    placement = np.where(steadied, "hand", placement)
    off_body = np.isin(kind, [STILL, "vehicle"]) & chance(0.45)
    held = off_body & chance(0.6)

    moves, gravity = _moves_of(stock, chosen, steadied, held & chance(0.7), rng)
    motion_ms2 = deviation_of(moves)
    said = np.where(off_body, kind, stock.said[chosen])
    labels = draw_labels(kind, said, placement, motion_ms2, rng)

    windows: Floats = moves + gravity * between(0.97, 1.03, count, rng)
    # Some real rotation is replaced too, so that a made-up one gives away no source.
    real = stock.has_gyroscope[chosen] & chance(0.7)
    windows[~real, :, 3:] = motion.plausible_rotation(windows[~real, :, :3], rng)
    windows = carrying.worn(windows, kind, placement, rng)
    windows[held] = carrying.in_a_hand(windows[held], rng)
    windows[off_body & ~held] = carrying.laid_down(windows[off_body & ~held], rng)

    paused = np.isin(kind, _ANY_GAIT) & (motion_ms2 < _GENTLEST_GAIT_MS2)
    # A wrist at rest can lie just as a pocket does, and would teach that no posture is ever told.
    calm = np.isin(labels, [STILL, OTHER]) & (motion_ms2 < _FIDGETING_MS2) & ~off_body
    misleading = paused | (calm & carrying.lies_as_in_a_pocket(windows) & chance(0.95))
    counts = to_counts(circumstances.on_other_devices(windows, rng))
    return Pool(counts, labels, stock.source[chosen], placement, real).take(~misleading)


def _moves_of(
    stock: Stock, chosen: Ints, steadied: Bools, trembling: Bools, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """The motion of the chosen bouts in other circumstances, and apart from it their gravity."""
    pace, vigour = stock.pace_and_vigour(chosen)
    windows = stock.cut(chosen, pace)
    windows[steadied] = motion.held_steady(windows[steadied], rng)
    gravity = motion.gravity_of(windows)
    moves, up, kind = (windows - gravity) * vigour, gravity[:, 0, :3], stock.kind[chosen]
    circumstances.on_other_roads(moves, up, kind, stock, rng)
    circumstances.with_busy_hands(moves, up, kind, stock, rng)
    circumstances.in_other_clothes(moves, rng)
    count = int(trembling.sum())
    moves[trembling] += shaking.tremor(count, rng) * between(0.05, 0.35, count, rng)
    return moves, gravity
