"""The signals that features describe: some that ignore how the device is turned, then the axes."""

import numpy as np

from actiserv._arrays import Counts, Ints
from actiserv._model.fixed import isqrt, log2
from actiserv._signal.grid import WINDOW, Profile, axes_of

_LIMIT = 16383  # 6.5 g and 917 degrees a second: the length of any vector then fits int16
_HALF = 1 << 13


def free_signal_count(sensors: Profile) -> int:
    return 5 if sensors == "accel+gyro" else 3


def signal_count(sensors: Profile) -> int:
    return free_signal_count(sensors) + axes_of(sensors)


def signals_of(windows: Counts, sensors: Profile) -> tuple[Ints, Ints]:
    """Signals (n, signal_count, 128) as int32, and the direction of "up" (n, 3) in Q14.

    The order is: the size of the acceleration; the acceleration along and across "up"; with a
    gyroscope, the rotation along and across it; then the sensors' own axes.
    """
    free = free_signal_count(sensors)
    signals = np.empty((len(windows), signal_count(sensors), WINDOW), np.int32)
    signals[:, free:] = windows.clip(-_LIMIT, _LIMIT).transpose(0, 2, 1)
    vectors = signals[:, free:].reshape(len(windows), -1, 3, WINDOW)
    acceleration = vectors[:, 0]
    squares = (acceleration * acceleration).sum(axis=1, dtype=np.int32)  # < 2**30
    direction = _up(acceleration, squares, gravity=sensors != "linear")
    up = direction[:, None, :, None]
    along = ((vectors * up).sum(axis=2, dtype=np.int32) + _HALF) >> 14  # the sum is within ±2**29
    across = vectors - ((along[:, :, None] * up + _HALF) >> 14)
    signals[:, 0] = isqrt(squares)
    signals[:, 1:free:2] = along
    signals[:, 2:free:2] = isqrt((across * across).sum(axis=2, dtype=np.int32))  # < 2**30
    return signals, direction


def _up(acceleration: Ints, squares: Ints, *, gravity: bool) -> Ints:
    """Gravity's direction or, without it, that of the hardest pushes, which in gait is up."""
    if gravity:
        total = acceleration.sum(axis=2, dtype=np.int64)  # ±2**21
    else:
        total = np.vecdot(acceleration, squares[:, None], dtype=np.int64) >> 6  # ±2**45
    excess_bits = (log2(np.abs(total).max(axis=1, keepdims=True) + 1) >> 8) - 14
    total >>= np.maximum(excess_bits, 0)  # ±2**15
    length = isqrt(np.vecdot(total, total))[:, None] + 1
    direction: Ints = ((total << 14) // length).astype(np.int32)
    return direction
