"""The corpus as strangers might have recorded it: other bodies, roads, devices and ways up."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from actiserv_core.arrays import Bools, Counts, Floats, Ints, Names
from actiserv_core.signal.grid import Profile, to_counts
from actiserv_learning.contexts import STILL, deviation_of
from actiserv_learning.examples import Examples, features_of
from actiserv_learning.starter import circumstances, motion, shaking
from actiserv_learning.starter.carrying import carried
from actiserv_learning.starter.corpus import Bout
from actiserv_learning.starter.labels import GAITS, POSTURES, draw_labels
from actiserv_learning.starter.motion import between
from actiserv_learning.starter.pedalling import pedalling_thigh
from actiserv_learning.starter.stock import Stock

POOL_WINDOWS = 300_000

_BATCH = 5000
_ANY_GAIT = (*GAITS, "stairs")
_GENTLEST_GAIT_MS2 = 0.65  # below it lie the pauses of a walk, and the bouncing of a bus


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


def placements_of(examples: Examples) -> Names:
    return np.array([name.rpartition("/")[2] for name in examples.wearer.tolist()])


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
    held = np.isin(kind, [STILL, "vehicle"]) & chance(0.2)
    laid = (kind == STILL) & ~held & chance(0.05)
    pedalling = (kind == "cycling") & chance(0.25)
    placement = np.select([steadied | held, laid, pedalling], ["hand", "table", "thigh"], placement)

    pace, vigour = stock.pace_and_vigour(chosen)
    windows = stock.cut(chosen, pace)
    windows[steadied] = motion.held_steady(windows[steadied], rng)
    windows[pedalling] = pedalling_thigh(int(pedalling.sum()), rng)
    vigour[laid] = 0
    gravity = motion.gravity_of(windows)
    moves = (windows - gravity) * vigour
    _vary(moves, gravity[:, 0, :3], kind, held, stock, rng)
    motion_ms2 = deviation_of(moves)
    said = np.where(held | laid, kind, stock.said[chosen])
    labels = draw_labels(kind, said, placement, motion_ms2, rng)

    windows = moves + gravity * between(0.97, 1.03, count, rng)
    # Some real rotation is replaced too, so that a made-up one gives away no source.
    real = (stock.has_gyroscope[chosen] | pedalling) & chance(0.7)
    windows[~real, :, 3:] = motion.plausible_rotation(windows[~real, :, :3], rng)
    counts = to_counts(circumstances.on_other_devices(carried(windows, placement, rng), rng))
    paused = np.isin(kind, _ANY_GAIT) & (motion_ms2 < _GENTLEST_GAIT_MS2)
    return Pool(counts, labels, stock.source[chosen], placement, real).take(~paused)


def _vary(
    moves: Floats, up: Floats, kind: Names, held: Bools, stock: Stock, rng: np.random.Generator
) -> None:
    circumstances.on_other_roads(moves, up, kind, stock, rng)
    circumstances.with_busy_hands(moves, up, kind, stock, rng)
    circumstances.in_other_clothes(moves, rng)
    count = int(held.sum())
    moves[held] += shaking.tremor(count, rng) * between(0.05, 0.35, count, rng)
