"""The last three quarters of an hour, in memory, so that a correction can speak for its bout."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from actiserv._client.clock import StreamClock
from actiserv._recognizer import Result
from actiserv_core.arrays import Counts
from actiserv_core.model.model import Model
from actiserv_core.signal.grid import HOP, to_counts
from actiserv_core.wire.wear import NEIGHBOURS

_REMEMBERED = 2048


class RecentWindows:
    def __init__(self) -> None:
        self._windows: deque[tuple[float, Counts]] = deque(maxlen=_REMEMBERED)

    def hear(self, results: Sequence[Result], _model: Model, _clock: StreamClock) -> None:
        self._windows.extend([(r.start_s, to_counts(r.samples)) for r in results[-_REMEMBERED:]])

    def around(self, result: Result) -> tuple[Counts, int]:
        """Consecutive windows, and which of them is that of `result`. It may stand alone."""
        windows, own = list(self._windows), to_counts(result.samples)
        for at in reversed(range(len(windows))):
            if windows[at][0] == result.start_s and np.array_equal(windows[at][1], own):
                break
        else:
            return own[None], 0

        def follows(row: int) -> bool:
            return 0 < row < len(windows) and np.array_equal(
                windows[row - 1][1][HOP:], windows[row][1][:HOP]
            )

        first = last = at
        while at - first < NEIGHBOURS and follows(first):
            first -= 1
        while last - at < NEIGHBOURS and follows(last + 1):
            last += 1
        return np.stack([counts for _, counts in windows[first : last + 1]]), at - first
