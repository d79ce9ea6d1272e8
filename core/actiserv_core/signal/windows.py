"""Overlapping windows, counted from the first sample of each stretch."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from actiserv_core.arrays import Bools, Counts, Floats, Names
from actiserv_core.native.calls import Cutter
from actiserv_core.native.library import in_c
from actiserv_core.signal.grid import HOP, RATE_HZ, WINDOW, WINDOW_S, axes_of, to_counts
from actiserv_core.signal.recording import Recording, Span
from actiserv_core.signal.resample import HOP_US, Resampler, Stretch, to_microseconds

# Bounds the memory that one push takes, and keeps a batch's features in the processor's cache.
_BATCH_SAMPLES = 1 << 13


@dataclass(frozen=True, eq=False)
class Windows:
    """`counts` is (n, 128, axes); `first` marks each window that begins a stretch."""

    start_s: Floats
    counts: Counts
    first: Bools

    def __len__(self) -> int:
        return len(self.start_s)

    def labels(self, spans: Iterable[Span]) -> Names:
        """The activity of the label that covers each window: "" if none does, or two disagree."""
        slack_s = 0.5 / RATE_HZ
        last_s = self.start_s + WINDOW_S - 1 / RATE_HZ
        labels = np.full(len(self), "", dtype=object)
        disputed = np.zeros(len(self), bool)
        for span in spans:
            covered = (self.start_s >= span.start_s - slack_s) & (last_s <= span.end_s + slack_s)
            disputed |= covered & (labels != "") & (labels != span.activity)
            labels[covered] = span.activity
        labels[disputed] = ""
        return labels.astype(str)


class WindowCutter:
    """Turns a stream into batches of windows. Their times count from its first sample.

    A batch lies within one stretch.
    """

    def __init__(self) -> None:
        self.origin_s = 0.0
        self._cutter: _InC | _InNumpy | None = None

    def push(self, chunk: Recording) -> Iterator[Windows]:
        time_s, samples = chunk.time_s, chunk.samples
        for start in range(0, len(time_s), _BATCH_SAMPLES):
            if self._cutter is None:
                self.origin_s = float(time_s[0])
                self._cutter = (_InC if in_c() else _InNumpy)(self.origin_s, samples.shape[1])
            part = slice(start, start + _BATCH_SAMPLES)
            yield from self._cutter.windows(time_s[part], samples[part])

    def cut(self) -> None:
        """Start a new stretch with the next sample."""
        if self._cutter is not None:
            self._cutter.cut()


class _InC(Cutter):
    def windows(self, time_s: Floats, samples: Floats) -> Iterator[Windows]:
        counts, notes = self.push(time_s, samples)
        first = notes[:, 1].astype(bool)
        for start, stop in pairwise(sorted({0, *first.nonzero()[0].tolist(), len(first)})):
            yield Windows(notes[start:stop, 0], counts[start:stop], first[start:stop])


class _InNumpy(Resampler):
    def __init__(self, origin_s: float, axes: int) -> None:
        super().__init__()
        self._origin_s = origin_s
        self._pending_of: Stretch | None = None
        self._pending: Counts = np.empty((0, axes), np.int16)
        self._windows_done = 0

    def windows(self, time_s: Floats, samples: Floats) -> Iterator[Windows]:
        time_us = to_microseconds(time_s - self._origin_s)
        for stretch, counts in self.push(time_us, to_counts(samples)):
            if stretch is not self._pending_of:
                self._pending_of, self._pending, self._windows_done = stretch, counts[:0], 0
            self._pending = np.concatenate([self._pending, counts])
            if len(self._pending) >= WINDOW:
                yield self._take(stretch.start_us)

    def _take(self, stretch_start_us: int) -> Windows:
        hops = len(self._pending) // HOP
        halves = self._pending[: hops * HOP].reshape(hops, HOP, -1)
        numbers = self._windows_done + np.arange(hops - 1)
        self._pending = self._pending[(hops - 1) * HOP :]
        self._windows_done += hops - 1
        return Windows(
            start_s=(stretch_start_us + numbers * HOP_US) / 1e6,
            counts=np.concatenate([halves[:-1], halves[1:]], axis=1),
            first=numbers == 0,
        )


def cut_windows(recording: Recording) -> Windows:
    """With the axes of the recording's profile: without gravity, rotation is not read."""
    axes = axes_of(recording.sensors)
    batches = [
        Windows(np.empty(0), np.empty((0, WINDOW, axes), np.int16), np.empty(0, bool)),
        *WindowCutter().push(replace(recording, samples=recording.samples[:, :axes])),
    ]
    return Windows(
        start_s=np.concatenate([batch.start_s for batch in batches]),
        counts=np.concatenate([batch.counts for batch in batches]),
        first=np.concatenate([batch.first for batch in batches]),
    )
