"""What life adds to the corpus's motion (n, 128, 6): roads, busy hands, clothes and devices."""

import numpy as np

from actiserv_core.arrays import Floats, Names
from actiserv_core.signal.recording import OTHER
from actiserv_learning.contexts import STILL
from actiserv_learning.rules.augment import through_slow_sensors
from actiserv_learning.starter import shaking
from actiserv_learning.starter.motion import between, scaled_to, size_ms2, smoothed
from actiserv_learning.starter.stock import Stock

_SOFTNESS_SAMPLES = (0.6, 0.9, 1.3, 1.8)
_NOISE = np.array([1] * 3 + [0.15] * 3, np.float32)


def on_other_roads(
    moves: Floats, up: Floats, kind: Names, stock: Stock, rng: np.random.Generator
) -> None:
    """A quarter of the rides are made up, exercise bikes get a road, and some walks a rattle."""
    made_up = (kind == "vehicle") & (rng.random(len(kind)) < 0.25)
    moves[made_up] = shaking.ride(up[made_up], rng) * between(0.2, 1.5, made_up.sum(), rng)

    def road(up: Floats, above_samples: float) -> Floats:
        borrowed = stock.borrow(stock.kind == "vehicle", up, pace=(0.8, 2))
        return borrowed - smoothed(borrowed, above_samples)

    cycling = kind == "cycling"
    # A body that barely moves on its bicycle shows the ride by the road alone.
    rough, gentle = (between(*within, cycling.sum(), rng) for within in [(1.5, 8), (0.3, 3)])
    rough_ms2 = np.where(size_ms2(moves[cycling]) < 2, rough, gentle)
    moves[cycling] += scaled_to(road(up[cycling], 4), rough_ms2)
    rattling = (kind == "walking") & (rng.random(len(kind)) < 0.15)
    rattle_ms2 = size_ms2(moves[rattling]) * between(0.15, 0.6, rattling.sum(), rng)
    moves[rattling] += scaled_to(road(up[rattling], 2), rattle_ms2)


def with_busy_hands(
    moves: Floats, up: Floats, kind: Names, stock: Stock, rng: np.random.Generator
) -> None:
    hands = np.isin(stock.kind, [STILL, OTHER]) & np.isin(stock.placement, ["wrist", "hand"])
    busy = rng.random(len(kind)) < 0.5 * (kind == "vehicle") + 0.2 * (kind == "walking")
    hand = stock.borrow(hands, up[busy], pace=(0.8, 1.2))
    wanted_ms2 = between(0.07, 1.5, len(hand), rng) * size_ms2(moves[busy])
    moves[busy] += scaled_to(hand, np.minimum(wanted_ms2, 2 * size_ms2(hand)))


def in_other_clothes(moves: Floats, rng: np.random.Generator) -> None:
    """Half are softened, as in a bag, and an eighth are loose."""
    way = rng.integers(2 * len(_SOFTNESS_SAMPLES), size=len(moves))
    for number, samples in enumerate(_SOFTNESS_SAMPLES):
        moves[way == number] = smoothed(moves[way == number], samples)
    loose = way == len(_SOFTNESS_SAMPLES)
    jolts = moves[loose] - smoothed(moves[loose], 1.5)
    moves[loose] += jolts * between(0.3, 1.5, len(jolts), rng)


def on_other_devices(windows: Floats, rng: np.random.Generator) -> Floats:
    count = len(windows)
    noise = between(0.003, 0.05, count, rng) * rng.standard_normal(windows.shape, np.float32)
    bias = 0.08 * rng.standard_normal((count, 1, 6), np.float32)
    return through_slow_sensors(windows + _NOISE * (noise + bias), rng)
