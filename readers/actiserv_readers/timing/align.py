"""A second sensor's values at the first sensor's times."""

import math
from collections.abc import Iterator

import numpy as np

from actiserv_core.arrays import Floats
from actiserv_core.signal.grid import LONGEST_GAP_S
from actiserv_readers.timing.blocks import Block


class Follower:
    """Reads only as far ahead as it is asked, so memory does not grow with the recording."""

    def __init__(self, blocks: Iterator[Block]) -> None:
        self._blocks = blocks
        self._held = Block.empty(3)
        self._silent_until_s = -math.inf

    def at(self, time_s: Floats) -> Floats:
        """Values (3, n) for rising times; NaN where the sensor has no reading near."""
        if (
            self._held
            and self._held.time_s[-1] < time_s[0]
            and (block := self._next(time_s[-1])) is not None
        ):
            if np.array_equal(block.time_s, time_s):
                self._held = block
                return block.values
            self._held = block.after(self._held[-1:])
        self._read_through(time_s[0], time_s[-1])
        held = self._held
        if not held:
            return np.full((3, len(time_s)), np.nan)
        first = int(np.searchsorted(held.time_s, time_s[0]))
        if np.array_equal((same := held[first : first + len(time_s)]).time_s, time_s):
            return same.values
        after = np.searchsorted(held.time_s, time_s).clip(max=len(held) - 1)
        before = (after - 1).clip(min=0)
        ahead_s, behind_s = held.time_s[after] - time_s, time_s - held.time_s[before]
        nearest_s = np.where(abs(ahead_s) < abs(behind_s), held.time_s[after], held.time_s[before])
        # Beside a gap the nearest reading stands in; a line across the gap would be made up.
        at_s = np.where(ahead_s + behind_s > LONGEST_GAP_S, nearest_s, time_s)
        values = np.stack([np.interp(at_s, held.time_s, axis) for axis in held.values])
        values[:, abs(nearest_s - time_s) > LONGEST_GAP_S / 2] = np.nan
        return values

    def skip_to(self, time_s: float) -> None:
        """No earlier time will be asked for. Rows of a shared table would pile up unread."""
        self._read_through(time_s, time_s)

    def _read_through(self, start_s: float, end_s: float) -> None:
        while True:
            self._held = self._held[max(0, int(np.searchsorted(self._held.time_s, start_s)) - 1) :]
            if self._held and self._held.time_s[-1] >= end_s:
                return
            if (block := self._next(end_s)) is None:
                return
            self._held = block.after(self._held)

    def _next(self, end_s: float) -> Block | None:
        """None if no more rows can matter up to `end_s`, so that a silence is not read ahead."""
        if self._silent_until_s > end_s + LONGEST_GAP_S:
            return None
        if (block := next(self._blocks, None)) is not None:
            self._silent_until_s = block.silent_until_s
        return block
