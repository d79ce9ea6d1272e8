"""Where unlabelled motion from a file or a push passes by, if its wearer shares it."""

from typing import NamedTuple

import numpy as np

from actiserv_core.signal.grid import Profile
from actiserv_core.signal.windows import Windows
from actiserv_core.wire.wear import PIECE_WINDOWS

_MOST_RUNS = 500


class Passing(NamedTuple):
    """`origin_s + windows.start_s` is seconds since 1970, and `offset_min` is from UTC."""

    windows: Windows
    origin_s: float
    offset_min: int
    sensors: Profile


class Sample:
    """Runs of consecutive windows, spread evenly over a recording of any length."""

    def __init__(self) -> None:
        self._parts: list[tuple[int, Windows]] = []
        self._seen, self._every = 0, 1

    def add(self, windows: Windows) -> None:
        runs = (self._seen + np.arange(len(windows))) // PIECE_WINDOWS
        self._seen += len(windows)
        for run in np.unique(runs[runs % self._every == 0]).tolist():
            own = runs == run
            part = Windows(windows.start_s[own], windows.counts[own], windows.first[own])
            self._parts.append((run, part))
        if self._seen > PIECE_WINDOWS * _MOST_RUNS * self._every:
            self._every *= 2
            self._parts = [(run, part) for run, part in self._parts if run % self._every == 0]

    def windows(self) -> Windows:
        columns = ("start_s", "counts", "first")
        return Windows(*(np.concatenate([getattr(p, c) for _, p in self._parts]) for c in columns))
