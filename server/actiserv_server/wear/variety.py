"""Which pieces of wear to keep. No model is asked, so a poor one cannot narrow the sample."""

import numpy as np

from actiserv_core.arrays import Bools, Counts, Floats, Ints
from actiserv_core.signal.grid import COUNTS_PER_MS2

_CALM_MS2 = 0.1
_SIDES = 6
_RECENT_S = 3600


def kind_of(counts: Counts) -> int:
    """The octave of the motion's vigour, and which of the device's six sides is up."""
    acceleration = counts[:, :3] / COUNTS_PER_MS2
    octave = int(np.log2(1 + np.sqrt(acceleration.var(axis=0).sum()) / _CALM_MS2))
    mean = acceleration.mean(axis=0)
    return octave * _SIDES + int(np.concatenate([mean, -mean]).argmax())


def surplus(kinds: Ints, time_s: Floats, most: int) -> Bools:
    """The pieces that must go for `most` to remain.

    Each goes from the commonest kind, and is the one that follows another most closely for its
    age. So rare motion stays, today is known in detail, and earlier weeks are not forgotten.
    """
    order = np.argsort(time_s, kind="stable")
    age_s = time_s.max(initial=0) - time_s + _RECENT_S
    gone = np.zeros(len(kinds), bool)
    for _ in range(len(kinds) - most):
        left = order[~gone[order]]
        rows = left[kinds[left] == np.bincount(kinds[left]).argmax()]
        apart = np.diff(time_s[rows], prepend=-np.inf) / age_s[rows]
        gone[rows[apart.argmin()]] = True
    return gone
