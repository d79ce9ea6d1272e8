"""The features of a window, as int16. Comments give the range of each intermediate.

They come in two tiers. *Level* features are cheap, and enough for a still wearer. *Shape*
features describe the rhythm and form of a movement, and are computed only when a module asks.
"""

from functools import cache, cached_property
from itertools import combinations

import numpy as np

from actiserv._arrays import Counts, Floats, Ints
from actiserv._families.rules.signals import free_signal_count, signal_count, signals_of
from actiserv._model.fixed import dot, isqrt, log2
from actiserv._signal.grid import WINDOW, Profile

LEVELS_PER_SIGNAL = 4  # mean, deviation, its logarithm, the logarithm of the slope's deviation

_NOISE_FLOOR = 24  # in quarter counts: keeps a quiet sensor's noise from looking like a shape
_RANKS = np.array([0, 12, 32, 64, 95, 115, 127])
_BAND_EDGES = np.array([1, 3, 4, 5, 6, 8, 11, 16, 24])  # bins of 0.39 Hz: a 20 Hz sensor has all
_SHAPES_PER_SIGNAL = 5 + len(_RANKS) + len(_BAND_EDGES) - 1
_PRODUCTS = np.triu_indices(3)
_BATCH = 64


def level_count(sensors: Profile) -> int:
    return LEVELS_PER_SIGNAL * signal_count(sensors) + 3 + len(_PRODUCTS[0])


def feature_count(sensors: Profile) -> int:
    shapes = _SHAPES_PER_SIGNAL * signal_count(sensors) + 2 * len(_pairs(sensors)[0])
    return level_count(sensors) + shapes


def free_level_count(sensors: Profile) -> int:
    """So many of the first features stay the same when the device is turned."""
    return LEVELS_PER_SIGNAL * free_signal_count(sensors)


def features_of(windows: Counts, sensors: Profile) -> Counts:
    """All features (n, feature_count) of windows (n, 128, axes)."""
    features = np.empty((len(windows), feature_count(sensors)), np.int16)
    for start in range(0, len(windows), _BATCH):
        batch = Features(windows[start : start + _BATCH], sensors)
        features[start : start + _BATCH] = np.hstack([batch.levels, batch.shapes])
    return features


class Features:
    """The two tiers for a batch of windows, each computed on first use."""

    def __init__(self, windows: Counts, sensors: Profile) -> None:
        self._sensors = sensors
        signals, self._direction = signals_of(windows, sensors)  # ±28,400
        self._count = count = signals.shape[1]
        self._mean = (signals.sum(axis=2, dtype=np.int32) + WINDOW // 2) >> 7
        # Each signal about its mean, then each signal's slope, so that one call serves them all.
        rows = np.zeros((len(windows), 2 * count, WINDOW), np.int32)
        np.subtract(signals, self._mean[..., None], out=rows[:, :count])
        np.subtract(signals[..., 2:], signals[..., :-2], out=rows[:, count:, 1:-1])
        self._rows = rows.clip(-32767, 32767, out=rows)
        energy = (rows * rows).sum(axis=2, dtype=np.int64)  # < 2**37
        self._deviation = isqrt(energy >> 3)  # quarter counts, < 2**17

    @cached_property
    def levels(self) -> Ints:
        count, direction = self._count, self._direction
        logs = log2(self._deviation + _NOISE_FLOOR)  # Q8, < 4,400
        per_signal = [self._mean, self._deviation[:, :count] >> 2, logs[:, :count], logs[:, count:]]
        products = direction[:, _PRODUCTS[0]] * direction[:, _PRODUCTS[1]] >> 14  # Q14
        return np.concatenate([_by_signal(np.array(per_signal)), direction, products], axis=1)

    @cached_property
    def shapes(self) -> Ints:
        gain = ((1 << 24) // (self._deviation + _NOISE_FLOOR)).astype(np.int32)
        # The product is below 2**26. The result is Q7, ±1,450, with a sum of squares near 2**21.
        standard = self._rows * gain[..., None] >> 15
        signals = standard[:, : self._count]
        exact = standard.astype(np.float32)
        per_signal = np.concatenate(
            [_moments(standard), _quantiles(signals), _bands(exact[:, : self._count])], axis=2
        )
        correlations = _correlations(exact, self._sensors)
        return np.concatenate([per_signal.reshape(len(signals), -1), *correlations], axis=1)


def _by_signal(values: Ints) -> Ints:
    return values.transpose(1, 2, 0).reshape(values.shape[1], -1)


def _moments(standard: Ints) -> Ints:
    """Skew and mean size of each signal and of its slope, and the signal's log kurtosis."""
    count = standard.shape[1] // 2
    squares = standard * standard >> 7  # Q7, < 16,500
    skew = np.vecdot(squares, standard) >> 13  # the sum is within ±2**25
    size = np.abs(standard).sum(axis=2, dtype=np.int32) >> 6
    fourth = np.vecdot(squares[:, :count], squares[:, :count]) >> 13  # the sum is below 2**29
    moments = [
        skew[:, :count],
        skew[:, count:],
        size[:, :count],
        size[:, count:],
        log2(fourth + 26),
    ]
    return np.array(moments).transpose(1, 2, 0)


def _quantiles(signals: Ints) -> Ints:
    # Coarse enough for 256 bins, so that a device can count instead of sorting.
    ranked: Ints = np.sort(signals, axis=2)[..., _RANKS]
    return (ranked >> 3).clip(-128, 127) << 3


def _bands(signals: Floats) -> Ints:
    """The root of the energy in each band of the Hann-windowed spectrum."""
    parts = dot(signals.reshape(-1, WINDOW), _fourier()) >> 10  # the sums are within ±2**24
    starts = 2 * (_BAND_EDGES[:-1] - _BAND_EDGES[0])
    energy = np.add.reduceat(parts * parts, starts, axis=1)  # < 2**28
    return isqrt(energy).reshape(*signals.shape[:2], -1)


def _correlations(standard: Floats, sensors: Profile) -> tuple[Ints, Ints]:
    """Of one signal with another, and with the other's slope, in Q8."""
    count = standard.shape[1] // 2
    sums = dot(standard[:, :count], standard.transpose(0, 2, 1)) >> 13  # within ±2**22
    one, other = _pairs(sensors)
    return sums[:, one, other], sums[:, one, other + count]


@cache
def _pairs(sensors: Profile) -> tuple[Ints, Ints]:
    free, count = free_signal_count(sensors), signal_count(sensors)
    pairs = np.array([*combinations(range(free), 2), *combinations(range(free, count), 2)])
    return pairs[:, 0], pairs[:, 1]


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
