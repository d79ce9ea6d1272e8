"""The features of a window, as int16. Comments give the range of each intermediate.

The *basic* features come first, and are enough for a still wearer. The *gait* features follow,
and are computed only when a module reads them. Each of the two tiers lists the levels of its
signals, their shapes, their correlations, and their correlations with each other's slopes.
Between the basic levels and shapes stands the direction of "up", with its products.
"""

from functools import cache
from itertools import combinations

import numpy as np

from actiserv_core.arrays import Counts, Floats, Ints
from actiserv_core.model.fixed import clamp, dot, isqrt, log2
from actiserv_core.native import calls
from actiserv_core.native.library import in_c
from actiserv_core.rules.frame import mean_of
from actiserv_core.rules.signals import layout_of, signals_of
from actiserv_core.signal.grid import WINDOW, Profile, axes_of

LEVELS_PER_SIGNAL = 4  # mean, deviation, its logarithm, the logarithm of the slope's deviation

_NOISE_FLOOR = 24  # in quarter counts: keeps a quiet sensor's noise from looking like a shape
_LARGEST = np.int32(32767)
_RANKS = np.array([0, 32, 64, 95, 127])
_BAND_EDGES = np.array([1, 3, 4, 5, 6, 8, 11, 16, 24])  # bins of 0.39 Hz: a 20 Hz sensor has all
_BAND_STARTS = 2 * (_BAND_EDGES[:-1] - _BAND_EDGES[0])
_PRODUCTS = np.triu_indices(3)
_BATCH = 32


@cache
def feature_count(sensors: Profile, *, gait: bool = True) -> int:
    window = np.zeros((1, WINDOW, axes_of(sensors)), np.int16)
    return int(describe(window, sensors, gait=gait).shape[1])


def level_count(sensors: Profile) -> int:
    """So many of the first features are the basic levels and the direction of "up"."""
    return LEVELS_PER_SIGNAL * layout_of(sensors).basic + 3 + len(_PRODUCTS[0])


def free_level_count(sensors: Profile) -> int:
    """So many of the first features stay the same when the device is turned."""
    return LEVELS_PER_SIGNAL * layout_of(sensors).free


def up_in(features: Ints, sensors: Profile) -> Ints:
    """The direction of "up" (n, 3), in Q14."""
    return features[:, LEVELS_PER_SIGNAL * layout_of(sensors).basic :][:, :3]


def features_of(windows: Counts, sensors: Profile) -> Counts:
    """All features (n, feature_count) of any number of windows (n, 128, axes)."""
    if in_c():
        return calls.describe(windows, sensors)
    features = np.empty((len(windows), feature_count(sensors)), np.int16)
    for start in range(0, len(windows), _BATCH):
        features[start : start + _BATCH] = describe(windows[start : start + _BATCH], sensors)
    return features


def describe(windows: Counts, sensors: Profile, *, gait: bool = True) -> Ints:
    """The features of a batch of windows, with or without the gait tier."""
    layout = layout_of(sensors)
    signals, up = signals_of(windows, sensors, gait=gait)
    means = mean_of(signals)
    rows = _with_slopes(signals, means)
    wide = rows.astype(np.float64)  # holds the sums of squares, below 2**37, exactly
    deviations = isqrt(np.vecdot(wide, wide).astype(np.int64) >> 3)  # quarter counts, < 2**17
    logs = log2(deviations + _NOISE_FLOOR)  # Q8, < 4,400
    levels = _by_signal(means[..., 0], deviations[:, 0] >> 2, logs[:, 0], logs[:, 1])
    gains = ((1 << 24) // (deviations[..., layout.coarse :, None] + _NOISE_FLOOR)).astype(np.int32)
    # The product is below 2**26. The result is Q7, ±1,450, with a sum of squares near 2**21.
    standard = rows[:, :, layout.coarse :] * gains >> 15
    exact = standard.astype(np.float32)
    shapes = np.concatenate(
        [_moments(standard), _quantiles(standard[:, 0]), _bands(exact[:, 0])], axis=2
    )
    correlations = dot(exact[:, :1], exact.swapaxes(2, 3)) >> 13  # Q8; the sums are within ±2**22
    of_axes, of_gait = _pairs(sensors)
    shaped = layout.basic - layout.coarse
    parts = [levels[:, : layout.basic], up, up[:, _PRODUCTS[0]] * up[:, _PRODUCTS[1]] >> 14]
    parts += [shapes[:, :shaped], correlations[:, :, *of_axes]]
    if gait:
        parts += [levels[:, layout.basic :], shapes[:, shaped:], correlations[:, :, *of_gait]]
    return np.concatenate([part.reshape(len(windows), -1) for part in parts], axis=1)


def _by_signal(*measures: Ints) -> Ints:
    """Arrays (n, signals) as one (n, signals, measures), at a third of the cost of `np.stack`."""
    return np.array(measures).transpose(1, 2, 0)


def _with_slopes(signals: Ints, means: Ints) -> Ints:
    """(n, 2, signals, 128): each about its mean, then each one's slope, so one call serves all."""
    rows = np.zeros((len(signals), 2, *signals.shape[1:]), np.int32)
    np.subtract(signals, means, out=rows[:, 0])
    np.subtract(signals[..., 2:], signals[..., :-2], out=rows[:, 1, :, 1:-1])
    return rows.clip(-_LARGEST, _LARGEST, out=rows)


def _moments(standard: Ints) -> Ints:
    """The skew of each signal and of its slope, and the signal's mean size and log kurtosis."""
    squares = standard * standard >> 7  # Q7, < 16,500
    skew = np.einsum("...t,...t", squares, standard) >> 13  # the sum is within ±2**25
    size = np.abs(standard[:, 0]).sum(axis=2, dtype=np.int32) >> 6
    fourth = np.einsum("...t,...t", squares[:, 0], squares[:, 0]) >> 13  # the sum is below 2**29
    return _by_signal(skew[:, 0], skew[:, 1], size, log2(fourth + 26))


def _quantiles(signals: Ints) -> Ints:
    # Coarse enough for 256 bins, so that a device can count instead of sorting.
    return clamp(np.sort(signals, axis=2).take(_RANKS, axis=2) >> 3, -128, 127) << 3


def _bands(signals: Floats) -> Ints:
    """The root of the energy in each band of the Hann-windowed spectrum."""
    parts = dot(signals.reshape(-1, WINDOW), _fourier()) >> 10  # the sums are within ±2**24
    energy = np.add.reduceat(parts * parts, _BAND_STARTS, axis=1)  # < 2**28
    return isqrt(energy).reshape(*signals.shape[:2], -1)


@cache
def _pairs(sensors: Profile) -> tuple[Ints, Ints]:
    """Pairs of shaped signals: of the axes, and of the gait signals and the last free one."""
    coarse, free, basic, gait = layout_of(sensors)
    of_axes = np.array([*combinations(range(free, basic), 2)])
    of_gait = np.array([*combinations([free - 1, *range(basic, gait)], 2)])
    return of_axes.T - coarse, of_gait.T - coarse


@cache
def _fourier() -> Floats:
    """(128, 2 * bins): each bin's cosine and sine, from one table of 128 cosines in Q8.

    The Hann window is applied as 2 X[k] - X[k - 1] - X[k + 1], which needs no rounding.
    """
    cosines = np.rint(256 * np.cos(2 * np.pi * np.arange(WINDOW) / WINDOW))
    turns = np.outer(np.arange(WINDOW), np.arange(_BAND_EDGES[0] - 1, _BAND_EDGES[-1] + 1))
    plain = cosines[np.stack([turns, turns - WINDOW // 4], axis=2) % WINDOW]
    windowed = 2 * plain[:, 1:-1] - plain[:, :-2] - plain[:, 2:]
    table: Floats = windowed.reshape(WINDOW, -1).astype(np.float32)
    return table
