"""The outline of a signal of any length, in bounded memory."""

from collections.abc import Iterable, Iterator

import numpy as np

from actiserv import Recording
from actiserv_core.arrays import Floats, lengths

_MOST_BINS = 100_000


class Trace:
    """The least and greatest magnitude in each bin of time. Bins widen as the signal goes on."""

    def __init__(self) -> None:
        self.bin_s = 0.01
        self.time_s: Floats = np.empty(0)
        self.low_ms2: Floats = np.empty(0)
        self.high_ms2: Floats = np.empty(0)

    def watch(self, chunks: Iterable[Recording]) -> Iterator[Recording]:
        for chunk in chunks:
            magnitude_ms2 = lengths(chunk.samples.T[:3])
            self.time_s = np.concatenate([self.time_s, chunk.time_s])
            self.low_ms2 = np.concatenate([self.low_ms2, magnitude_ms2])
            self.high_ms2 = np.concatenate([self.high_ms2, magnitude_ms2])
            while len(self.time_s) > 2 * _MOST_BINS:
                self._merge()
            yield chunk

    def _merge(self) -> None:
        starts = np.flatnonzero(np.diff(np.floor(self.time_s / self.bin_s), prepend=-1))
        self.time_s = self.time_s[starts]
        self.low_ms2 = np.minimum.reduceat(self.low_ms2, starts)
        self.high_ms2 = np.maximum.reduceat(self.high_ms2, starts)
        if len(starts) > _MOST_BINS:
            self.bin_s *= 2
