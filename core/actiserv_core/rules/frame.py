"""Directions, as Q14 unit vectors, that do not depend on how the device is turned."""

import numpy as np

from actiserv_core.arrays import Ints
from actiserv_core.model.fixed import isqrt
from actiserv_core.signal.grid import WINDOW

UNIT = 1 << 14

_NEXT = np.array([1, 2, 0])
_SIGNS = np.array([1, -1], np.int32)
_AXES = np.eye(3, dtype=np.int32)


def up_of(acceleration: Ints, squares: Ints, *, gravity: bool) -> Ints:
    """Gravity's direction (n, 3) or, without it, that of the hardest pushes: in gait, up."""
    if gravity:
        return _unit(acceleration.sum(axis=2, dtype=np.int64))  # ±2**21
    return _unit(np.vecdot(acceleration, squares[:, None], dtype=np.int64) >> 6)  # ±2**45


def frame_of(up: Ints) -> Ints:
    """Right-handed rows (n, 3, 3): two level directions, then up."""
    first = _unit(_cross(up, _AXES.take(np.abs(up).argmin(axis=1), axis=0)).astype(np.int64))
    return np.array([first, _cross(up, first) >> 14, up]).swapaxes(0, 1)


def heading_of(level: Ints) -> Ints:
    """The turn (n, 2, 2) whose first row is the direction in which `level` (n, 2, 128) swings most.

    Of that line's two ends it takes the one towards which the swings are skewed.
    """
    swing = centred(level) >> 1  # ±28,400
    spread = np.vecdot(swing[:, :, None], swing[:, None], dtype=np.int64)  # < 2**37
    twice = _unit(np.array([spread[:, 0, 0] - spread[:, 1, 1], 2 * spread[:, 0, 1]]).T)
    line = isqrt((UNIT + twice[:, :1] * _SIGNS) << 13)  # half that angle
    np.negative(line[:, 1], out=line[:, 1], where=twice[:, 1] < 0)
    along = turned(swing, line[:, None])[:, 0]
    skew = np.vecdot(along * along, along, dtype=np.int64)  # ±2**52
    line = np.where(skew[:, None] < 0, -line, line)
    return np.array([line, (line * _SIGNS)[:, ::-1]]).swapaxes(0, 1)


def turned(vectors: Ints, rows: Ints) -> Ints:
    """Vectors (..., axes, 128) of length up to 28,400, measured along each of `rows`."""
    sums: Ints = np.einsum("...ij,...jt->...it", rows, vectors)  # ±2**29
    return (sums + UNIT // 2) >> 14


def mean_of(signals: Ints) -> Ints:
    means: Ints = (signals.sum(axis=-1, dtype=np.int32, keepdims=True) + WINDOW // 2) >> 7
    return means


def centred(signals: Ints) -> Ints:
    return signals - mean_of(signals)


def _unit(vectors: Ints) -> Ints:
    """Rows of int64 within ±2**46, scaled to unit length. Zero stays zero."""
    _, bits = np.frexp(np.abs(vectors).max(axis=1, keepdims=True) + 1)
    vectors = vectors >> np.maximum(bits - 15, 0)  # ±2**15
    length = isqrt(np.vecdot(vectors, vectors))[:, None] + 1
    unit: Ints = ((vectors << 14) // length).astype(np.int32)
    return unit


def _cross(one: Ints, other: Ints) -> Ints:
    return (one * other.take(_NEXT, axis=1) - one.take(_NEXT, axis=1) * other).take(_NEXT, axis=1)
