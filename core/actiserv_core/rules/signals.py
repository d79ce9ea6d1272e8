"""The signals that features describe, as int32 within ±28,400.

They stand in this order, where those in brackets need a gyroscope:

- *coarse*: vertical and horizontal acceleration, (horizontal rotation);
- the size of the acceleration, (rotation about the vertical);
- the sensors' own axes, which alone change when the device is turned;
- *gait*: acceleration along and across the main swing, (rotation likewise), the vertical
  acceleration with the limb's swing taken out, and the vertical speed.
"""

from typing import NamedTuple

import numpy as np

from actiserv_core.arrays import Counts, Ints
from actiserv_core.model.fixed import clamp, isqrt
from actiserv_core.rules.frame import centred, frame_of, heading_of, turned, up_of
from actiserv_core.signal.grid import WINDOW, Profile

_LIMIT = 16383  # 6.5 g and 917 degrees a second: the length of any vector then fits int16
_LONGEST = 28_400
_RADIAN = 1 << 12


class Layout(NamedTuple):
    """The number of signals up to the end of each group."""

    coarse: int
    free: int
    basic: int
    gait: int


def layout_of(sensors: Profile) -> Layout:
    return Layout(3, 5, 11, 17) if sensors == "accel+gyro" else Layout(2, 3, 6, 10)


def signals_of(windows: Counts, sensors: Profile, *, gait: bool) -> tuple[Ints, Ints]:
    """Signals (n, signals, 128), and the direction of "up" (n, 3) in Q14."""
    layout = layout_of(sensors)
    signals = np.empty((len(windows), layout.gait if gait else layout.basic, WINDOW), np.int32)
    axes = signals[:, layout.free : layout.basic]
    axes[:] = clamp(windows, -_LIMIT, _LIMIT).transpose(0, 2, 1)
    vectors = axes.reshape(len(windows), -1, 3, WINDOW)
    squares = _squares(vectors[:, 0])
    up = up_of(vectors[:, 0], squares, gravity=sensors != "linear")
    upright = turned(vectors, frame_of(up)[:, None])
    signals[:, 0] = upright[:, 0, 2]
    signals[:, 1 : layout.coarse] = isqrt(_squares(upright[:, :, :2]))
    signals[:, layout.coarse] = isqrt(squares)
    signals[:, layout.coarse + 1 : layout.free] = upright[:, 1:, 2]
    if gait:
        _fill_gait(signals[:, layout.basic :], upright)
    return signals, up


def _fill_gait(signals: Ints, upright: Ints) -> None:
    """The main swing is that of the rotation if there is one, and else of the acceleration."""
    level = upright[:, :, :2]
    swing = turned(level, heading_of(level[:, -1])[:, None])
    signals[:, :-2] = swing.reshape(len(signals), -1, WINDOW)
    vertical = upright[:, 0, 2]
    signals[:, -2] = _steadied(vertical, swing) if swing.shape[1] == 2 else vertical
    signals[:, -1] = clamp(_integral(signals[:, -2]) >> 3, -_LONGEST, _LONGEST)


def _steadied(vertical: Ints, swing: Ints) -> Ints:
    """Acceleration along the true vertical, about which a thigh or a wrist tilts as it swings."""
    tilt = clamp(_integral(swing[:, 1]) * 41 >> 9, -_RADIAN, _RADIAN)  # Q12 radians
    cosine = _RADIAN - (_squares(tilt) >> 13)
    sums = vertical * cosine + swing[:, 0, 1] * tilt[:, 0] - swing[:, 0, 0] * tilt[:, 1]  # ±2**28
    return clamp(sums >> 12, -_LONGEST, _LONGEST)


def _integral(signals: Ints) -> Ints:
    """By trapezoids, with the mean taken out before and after: within ±2**22."""
    about_mean = centred(signals)
    return centred(about_mean.cumsum(axis=-1, dtype=np.int32) - (about_mean >> 1))


def _squares(vectors: Ints) -> Ints:
    squares: Ints = np.einsum("...it,...it->...t", vectors, vectors)  # < 2**30
    return squares
