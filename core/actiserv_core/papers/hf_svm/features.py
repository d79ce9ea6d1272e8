"""Seventeen features of the acceleration. The paper names their kinds, but does not list them."""

from functools import cache

import numpy as np

from actiserv_core.arrays import Counts, Ints
from actiserv_core.model.fixed import BIT, isqrt, log2
from actiserv_core.signal.grid import WINDOW

FEATURE_COUNT = 17

_NOISE_FLOOR = 6  # in counts: keeps a quiet sensor's noise from looking like a rhythm
_BINS = np.arange(1, 25)  # of 0.39 Hz: a 20 Hz sensor has all
_STEP_BINS = 6


def features_of(windows: Counts) -> Ints:
    """(n, 17), in this order.

    For each axis: the mean, the log deviation, the correlation with the next axis, and the root
    of the energy's share below 2.5 Hz. Then the log signal magnitude area. Then, of the
    magnitude: spectral entropy, mean frequency, skew, and the skew of its slope.
    """
    axes = windows[..., :3].astype(np.int64).mT
    magnitude = isqrt((axes * axes).sum(axis=1, keepdims=True))
    signals = np.concatenate([axes, magnitude, magnitude - np.roll(magnitude, 1, axis=2)], axis=1)
    signals[:, 4, 0] = 0
    means = signals.sum(axis=2) >> 7
    centred = signals - means[..., None]
    deviations = isqrt(np.vecdot(centred, centred) >> 7) + _NOISE_FLOOR
    standard = (centred << 7) // deviations[..., None]  # Q7
    shares = _energy_shares(standard[:, :4])
    return np.column_stack(
        [
            means[:, :3],
            log2(deviations[:, :3]),
            np.vecdot(standard[:, :3], standard[:, [1, 2, 0]]) >> 13,  # Q8
            isqrt(shares[:, :3, :_STEP_BINS].sum(axis=2)),
            log2((np.abs(centred[:, :3]).sum(axis=(1, 2)) >> 7) + _NOISE_FLOOR),
            np.vecdot(shares[:, 3], 16 * BIT - log2(np.maximum(shares[:, 3], 1))) >> 16,  # Q8 bits
            shares[:, 3] @ _BINS >> 8,  # Q8 bins
            (standard[:, 3:] ** 3).sum(axis=2) >> 20,  # Q8
        ]
    )


def _energy_shares(standard: Ints) -> Ints:
    """Each bin's share of the energy in all the bins, in Q16."""
    real, imaginary = standard @ _fourier()[:, None] >> 8
    energy = real * real + imaginary * imaginary + 1
    shares: Ints = (energy << 16) // energy.sum(axis=2, keepdims=True)
    return shares


@cache
def _fourier() -> Ints:
    """Cosines and sines (2, 128, bins) in Q8."""
    angles = 2 * np.pi * np.outer(np.arange(WINDOW), _BINS) / WINDOW
    table: Ints = np.rint(256 * np.array([np.cos(angles), np.sin(angles)])).astype(np.int64)
    return table
