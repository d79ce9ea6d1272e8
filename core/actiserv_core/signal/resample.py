"""A stream at any rate, in chunks of any size, becomes stretches of 50 Hz counts."""

import math
from collections.abc import Iterator
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from actiserv_core.arrays import Counts, Floats
from actiserv_core.signal.grid import HOP_S, LONGEST_GAP_S, RATE_HZ, to_counts

_STEP_US = 1_000_000 // RATE_HZ
_CUTOFF_HZ = 21.0
_FILTER_STEPS = 12
_TAP_SCALE = 1 << 20
_FASTEST_GRID = 64


class Stretch:
    """Resamples a run of samples that has no gap, counting from its first sample.

    Up to 55 Hz it interpolates linearly, so 50 Hz passes unchanged. A faster signal is
    interpolated onto a multiple of 50 Hz and low-passed. The filter looks only backwards, so
    nothing waits for later samples, at the price of a delay of 0.12 s.
    """

    def __init__(self, start_s: float, axes: int) -> None:
        self.start_s = start_s
        self._time_us: Floats = np.empty(0)
        self._samples: Floats = np.empty((0, axes))
        self._oversampling = 0
        self._steps_done = 0
        self._history: Counts | None = None

    def push(self, time_s: Floats, samples: Floats) -> Counts:
        # Whole microseconds make every comparison below exact, however the stream is cut.
        time_us = np.rint((time_s - self.start_s) * 1e6)
        fresh = _steps(time_us, self._time_us[-1] if len(self._time_us) else -1) > 0
        self._time_us = np.concatenate([self._time_us, time_us[fresh]])
        self._samples = np.concatenate([self._samples, samples.compress(fresh, axis=0)])
        if not self._oversampling and self._time_us[-1] >= HOP_S * 1e6:
            self._oversampling = self._choose_oversampling()
        steps = int(self._time_us[-1] // _STEP_US) + 1
        if not self._oversampling or steps == self._steps_done:
            return np.empty((0, samples.shape[1]), np.int16)
        fine = self._interpolate(steps)
        return fine if self._oversampling == 1 else self._decimate(fine)

    def _choose_oversampling(self) -> int:
        count = int(np.searchsorted(self._time_us, HOP_S * 1e6))
        ratio = count / HOP_S / RATE_HZ
        factor = min(max(1, math.ceil(ratio - 0.1)), _FASTEST_GRID)
        # Interpolating off the samples' own times makes overtones, which a coarse grid would alias.
        return factor if factor == 1 or abs(ratio - factor) < 0.1 else max(factor, 4)

    def _interpolate(self, steps: int) -> Counts:
        factor = self._oversampling
        points = np.arange((self._steps_done - 1) * factor + 1, (steps - 1) * factor + 1)
        grid_us = points * _STEP_US / factor
        fine = np.array([np.interp(grid_us, self._time_us, axis) for axis in self._samples.T])
        keep = int(self._time_us.searchsorted(grid_us[-1], side="right")) - 1
        self._time_us, self._samples = self._time_us[keep:].copy(), self._samples[keep:].copy()
        self._steps_done = steps
        return to_counts(fine.T)

    def _decimate(self, fine: Counts) -> Counts:
        taps = _low_pass(self._oversampling)
        overlap = len(taps) - self._oversampling
        history = np.repeat(fine[:1], overlap, axis=0) if self._history is None else self._history
        signal = np.concatenate([history, fine])
        self._history = signal[-overlap:].copy()
        # Whole numbers below 2**53: the sums are exact in whatever order they are taken.
        axes = np.ascontiguousarray(signal.T, dtype=np.float64)
        frames = sliding_window_view(axes, len(taps), axis=1)[:, :: self._oversampling]
        filtered = np.rint(np.einsum("ant,t->na", frames, taps) / taps.sum())
        counts: Counts = np.clip(filtered, -32768, 32767).astype(np.int16)
        return counts


class Resampler:
    """Splits a stream at gaps, and hands each part to its stretch."""

    def __init__(self) -> None:
        self.last_s: float | None = None
        self._stretch: Stretch | None = None

    def push(self, time_s: Floats, samples: Floats) -> Iterator[tuple[Stretch, Counts]]:
        if not len(time_s):
            return
        previous_s = -np.inf if self.last_s is None else self.last_s
        is_start = _steps(time_s, previous_s) > LONGEST_GAP_S
        self.last_s = float(time_s[-1])
        for start, stop in pairwise([0, *(is_start[1:].nonzero()[0] + 1).tolist(), len(time_s)]):
            if self._stretch is None or is_start[start]:
                self._stretch = Stretch(float(time_s[start]), samples.shape[1])
            yield self._stretch, self._stretch.push(time_s[start:stop], samples[start:stop])

    def cut(self) -> None:
        """Start a new stretch with the next sample."""
        self._stretch = None


def _steps(times: Floats, previous: float) -> Floats:
    """`np.diff` with `prepend`, which is slow for the small chunks of a live stream."""
    steps: Floats = times - np.concatenate([[previous], times[:-1]])
    return steps


@cache
def _low_pass(oversampling: int) -> Floats:
    half = _FILTER_STEPS * oversampling // 2
    time_s = np.arange(-half, half + 1) / (RATE_HZ * oversampling)
    taps = np.sinc(2 * _CUTOFF_HZ * time_s) * np.kaiser(len(time_s), 5.0)
    whole: Floats = np.rint(taps * _TAP_SCALE)
    return whole
