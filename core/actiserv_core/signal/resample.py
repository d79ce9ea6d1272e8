"""Counts at any times become stretches of counts at 50 Hz, in integers.

This is the readable form of core/c/actiserv_resample.c, and gives the same bits.
"""

from collections.abc import Iterator
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from actiserv_core.arrays import Counts, Floats, Ints
from actiserv_core.signal.grid import HOP, LONGEST_GAP_S, RATE_HZ

STEP_US = 1_000_000 // RATE_HZ
HOP_US = HOP * STEP_US

_LONGEST_GAP_US = round(LONGEST_GAP_S * 1e6)
_CUTOFF_HZ = 21.0
_FILTER_STEPS = 12
_PHASES = 24
_TALLEST_TAP = 30_000  # so that a filter's sums fit 32 bits
_FASTEST_GRID = 64
_ONE = 1 << 15


def to_microseconds(time_s: Floats) -> Ints:
    """Rounded with a nanosecond's slack, so that halves fall as they do in whole numbers."""
    time_us: Ints = np.floor(time_s.clip(-1e12, 1e12) * 1e6 + 0.501).astype(np.int64)
    return time_us


class Stretch:
    """Resamples a run of samples that has no gap, counting from its first sample.

    Up to 55 Hz it interpolates linearly, so 50 Hz passes unchanged. A faster signal is
    interpolated onto a multiple of 50 Hz and low-passed. The filter looks only backwards, so
    nothing waits for later samples, at the price of a delay of 0.12 s.
    """

    def __init__(self, start_us: int, axes: int) -> None:
        self.start_us = start_us
        self._time_us: Ints = np.empty(0, np.int64)
        self._counts: Counts = np.empty((0, axes), np.int16)
        self._factor = 0
        self._steps_done = 0
        self._history: Counts | None = None

    def push(self, time_us: Ints, counts: Counts) -> Counts:
        """The times rise, and none is repeated."""
        self._time_us = np.concatenate([self._time_us, time_us - self.start_us])
        self._counts = np.concatenate([self._counts, counts])
        if not self._factor and self._time_us[-1] >= HOP_US:
            self._factor = _factor_of(int(self._time_us.searchsorted(HOP_US)))
        steps = int(self._time_us[-1]) // STEP_US + 1
        if not self._factor or steps == self._steps_done:
            return counts[:0]
        fine = self._interpolate(steps)
        return fine if self._factor == 1 else self._decimate(fine)

    def _interpolate(self, steps: int) -> Counts:
        # In microseconds times the factor, so that every point's time is whole.
        factor, times = self._factor, self._time_us * self._factor
        points = np.arange((self._steps_done - 1) * factor + 1, (steps - 1) * factor + 1)
        grid = np.maximum(points, 0) * STEP_US
        after = times.searchsorted(grid)
        before = np.maximum(after - 1, 0)
        share = (grid - times[before]) * _ONE // np.maximum(times[after] - times[before], 1)
        start = self._counts[before].astype(np.int64)
        fine = start + ((self._counts[after] - start) * share[:, None] + _ONE // 2 >> 15)
        self._time_us, self._counts = self._time_us[before[-1] :], self._counts[before[-1] :]
        self._steps_done = steps
        counts: Counts = fine.astype(np.int16)
        return counts

    def _decimate(self, fine: Counts) -> Counts:
        taps = low_pass(self._factor)
        overlap = len(taps) - self._factor
        history = np.repeat(fine[:1], overlap, axis=0) if self._history is None else self._history
        signal = np.concatenate([history, fine])
        self._history = signal[-overlap:].copy()
        axes = np.ascontiguousarray(signal.T, dtype=np.int32)
        frames = sliding_window_view(axes, len(taps), axis=1)[:, :: self._factor]
        gain = int(taps.sum())
        filtered = (np.einsum("ant,t->na", frames, taps[::-1]) + gain // 2) // gain
        counts: Counts = np.clip(filtered, -32768, 32767).astype(np.int16)
        return counts


class Resampler:
    """Starts a stretch after a gap or a step back, and drops a sample at a repeated time."""

    def __init__(self) -> None:
        self._last_us = 0
        self._stretch: Stretch | None = None

    def push(self, time_us: Ints, counts: Counts) -> Iterator[tuple[Stretch, Counts]]:
        steps_us = np.diff(time_us, prepend=self._last_us)
        is_start = (steps_us < 0) | (steps_us > _LONGEST_GAP_US)
        is_start[0] |= self._stretch is None
        self._last_us = int(time_us[-1])
        kept = is_start | (steps_us > 0)
        time_us, counts, is_start = time_us[kept], counts[kept], is_start[kept]
        for start, stop in pairwise(sorted({0, *is_start.nonzero()[0].tolist(), len(time_us)})):
            if self._stretch is None or is_start[start]:
                self._stretch = Stretch(int(time_us[start]), counts.shape[1])
            yield self._stretch, self._stretch.push(time_us[start:stop], counts[start:stop])

    def cut(self) -> None:
        """Start a new stretch with the next sample."""
        self._stretch = None


def _factor_of(count: int) -> int:
    """Points to a step of 50 Hz, for a stretch with so many samples in its first 1.28 s."""
    factor = min(max((count + 57) // HOP, 1), _FASTEST_GRID)
    # Points that are off the samples' own times make overtones, which a coarse grid would alias.
    return factor if factor == 1 or abs(count - factor * HOP) <= 6 else max(factor, 4)


def kernel() -> Ints:
    """A Kaiser-windowed sinc at 24 points to a step: the table of actiserv_low_pass.h."""
    half = _FILTER_STEPS * _PHASES // 2
    time_s = np.arange(-half, half + 1) / (RATE_HZ * _PHASES)
    shape = np.sinc(2 * _CUTOFF_HZ * time_s) * np.kaiser(len(time_s), 5.0)
    table: Ints = np.rint(_TALLEST_TAP * shape).astype(np.int32)
    return table


@cache
def low_pass(factor: int) -> Ints:
    """The kernel read at `factor` points to a step, and divided by it: newest point first."""
    index, rest = np.divmod(np.arange(_FILTER_STEPS * factor + 1) * _PHASES, factor)
    of_after = rest * _ONE // factor**2
    before, after = (kernel().take(at, mode="clip") for at in (index, index + 1))
    taps: Ints = (before * (_ONE // factor - of_after) + after * of_after + _ONE // 2) >> 15
    return taps.astype(np.int32)
