"""What a device says of each window's motion, in integers, so that any language can repeat it."""

import numpy as np

from actiserv_core.arrays import Counts, Ints
from actiserv_core.signal.grid import COUNTS_PER_MS2, GRAVITY_MS2, HOP

MEASURES = ("x", "y", "z", "spread", "enmo", "swing")
ONE_G = round(GRAVITY_MS2 * COUNTS_PER_MS2)
COUNTS_PER_MG = GRAVITY_MS2 * COUNTS_PER_MS2 / 1000


def measure(counts: Counts) -> Ints:
    """Windows (n, 128, axes) as `MEASURES` (n, 6), in counts, each of its newest 64 samples.

    They are the mean of each axis, the largest standard deviation of an axis, the mean by which
    the acceleration's length exceeds 1 g, and the mean distance of that length from its own mean.
    """
    axes = counts[:, -HOP:, :3].transpose(2, 0, 1).astype(np.int64, order="C")
    means = _mean(axes)
    spread = _root(_mean((axes - means[..., None]) ** 2).max(axis=0))
    lengths = _root((axes**2).sum(axis=0))
    enmo = _mean(np.maximum(lengths - ONE_G, 0))
    swing = _mean(np.abs(lengths - _mean(lengths)[:, None]))
    return np.column_stack([*means, spread, enmo, swing])


def _mean(values: Ints) -> Ints:
    mean: Ints = (values.sum(axis=-1) + HOP // 2) // HOP
    return mean


def _root(squares: Ints) -> Ints:
    root: Ints = np.rint(np.sqrt(squares)).astype(np.int64)
    return root
