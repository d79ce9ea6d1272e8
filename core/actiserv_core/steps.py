"""Steps: peaks of the acceleration's size, counted while they are regular enough to be a walk.

Hands and roads make peaks too, but not evenly for seconds on end. Each window adds to a trust in
the walk by how far its regularity is above a bar, or takes from it. Peaks are held back while the
trust is low: counted if it recovers, and forgotten if it runs out. The recogniser sets the bar.
"""

import re
from array import array
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from actiserv_core.arrays import Counts, Ints
from actiserv_core.model.fixed import clamp, isqrt
from actiserv_core.rules.frame import turned, up_of
from actiserv_core.signal.grid import HOP, WINDOW

_LARGEST_COUNT = 16383
_NARROW, _WIDE = 9, 25  # boxes of these widths pass 1 to 3 Hz
_APART = 7  # a peak is the highest for 0.14 s on either side
_LOWEST_PEAK = 40  # in double counts: 0.3 m/s² after the filter
_EDGE = 20  # the filter's reach: peaks nearer to a window's end are left to the next
_LAGS = range(16, 36)  # in every second sample: 0.64 to 1.4 s holds a stride, or two quick ones
_LARGEST_SWING = 4095

# Regularity is in Q8.
_BAR_ON_FOOT, _BAR_UNNAMED, _BAR_NEVER = 141, 154, 288
_PAUSE = 102
_CONFIRMED, _SUREST = 192, 392
_MOST_HELD = 60

_ON_FOOT = re.compile(r"(?<![a-z])(walk|run|jog|hik|stair|upstair|downstair)")

Walk: TypeAlias = "array[int]"
"""What the counter remembers, laid out as in C: whether it has begun, its trust, and held steps."""


def bars_of(activities: Sequence[str]) -> Ints:
    """The regularity that steps need during each activity.

    Pedalling and rowing are as regular as any walk, so no regularity will do for them. The answer
    `other` does not say whether the wearer walks, nor can a model that names nothing on foot, such
    as one in another language: there regularity alone decides.
    """
    on_foot = [bool(_ON_FOOT.search(name)) for name in activities]
    unnamed = [name == "other" or not any(on_foot) for name in activities]
    return np.where(on_foot, _BAR_ON_FOOT, np.where(unnamed, _BAR_UNNAMED, _BAR_NEVER))


def count_steps(walk: Walk, windows: Counts, bars: Ints, *, gravity: bool) -> Ints:
    """The steps that each of a stretch's next windows (n, 128, axes) adds. It updates `walk`."""
    bounce = _bounce(windows, gravity)
    is_peak = _peaks(bounce)
    begun, trust, held = walk
    is_peak[0 if begun else 1 :, : HOP - _EDGE - _APART] = False  # the window before had these
    peaks = is_peak.sum(axis=1)
    evidence = np.where(peaks, _regularity(bounce) - bars, -_PAUSE)
    steps = np.zeros(len(windows), np.int64)
    for row, (found, change) in enumerate(zip(peaks.tolist(), evidence.tolist(), strict=True)):
        trust = min(max(trust + change, 0), _SUREST)
        held = min(held + found, _MOST_HELD) if trust else 0
        if trust >= _CONFIRMED:
            steps[row], held = held, 0
    walk[:] = array("h", [True, trust, held])
    return steps


def _bounce(windows: Counts, gravity: bool) -> Ints:
    """The band-passed size of the acceleration or, without gravity, its upward part."""
    axes = clamp(windows[..., :3], -_LARGEST_COUNT, _LARGEST_COUNT).astype(np.int32).swapaxes(1, 2)
    squares = (axes * axes).sum(axis=1)
    if gravity:
        size = isqrt(squares)
    else:
        size = turned(axes, up_of(axes, squares, gravity=False)[:, None])[:, 0]
    smoothed = _smooth(_smooth(size, _NARROW), _NARROW)
    return (smoothed - _smooth(smoothed, _WIDE)) >> 1


def _smooth(signals: Ints, width: int) -> Ints:
    """A running mean, with the ends repeated."""
    reach = np.arange(-(width // 2) - 1, WINDOW + width // 2)
    sums = signals.take(reach, axis=1, mode="clip").cumsum(axis=1, dtype=np.int64)
    means: Ints = (sums[:, width:] - sums[:, :-width]) * (65536 // width) >> 16
    return means


def _peaks(bounce: Ints) -> Ints:
    """Whether each sample from `_APART` to the edge is a peak. Of equals, the first is."""
    around = sliding_window_view(bounce[:, : WINDOW - _EDGE + _APART], 2 * _APART + 1, axis=1)
    is_peak: Ints = (around.argmax(axis=2) == _APART) & (around[..., _APART] > _LOWEST_PEAK)
    return is_peak


def _regularity(bounce: Ints) -> Ints:
    """How like itself the signal is a stride later, from 0 to 256."""
    swing = clamp(bounce[:, ::2], -_LARGEST_SWING, _LARGEST_SWING)
    best = np.zeros(len(swing), np.int64)
    for lag in _LAGS:
        early, late = swing[:, :-lag], swing[:, lag:]
        energy = np.vecdot(early, early) + np.vecdot(late, late)
        best = np.maximum(best, np.vecdot(early, late) // ((energy >> 9) + 1))
    return best
