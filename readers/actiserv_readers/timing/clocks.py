"""The ways in which a table tells the time."""

import math
from dataclasses import dataclass, field
from datetime import tzinfo
from typing import Literal, TypeAlias

import numpy as np

from actiserv_core.arrays import Floats
from actiserv_readers.options import DateOrder
from actiserv_readers.tables.table import Columns, as_texts, row_count
from actiserv_readers.timing.dates import parse_column

# `utc` and `local` count from 1970; `time_of_day` starts again after a period.
Base: TypeAlias = Literal["elapsed", "utc", "local", "time_of_day"]


@dataclass(kw_only=True)
class Clock:
    """Counts rows at a fixed rate. Subclasses read a column."""

    rate_hz: float = math.nan
    base: Base = "elapsed"
    period_s: float = math.inf
    numbers: tuple[int, ...] = ()
    texts: tuple[int, ...] = ()
    # Where the text gives UTC offsets: from each time on, the offset in force.
    offsets_s: dict[float, float] = field(default_factory=dict)
    zone: tzinfo | None = None  # that the text names
    stamps_packets: bool = False  # Only the first row of each has a time.

    @property
    def is_stamped(self) -> bool:
        return bool(self.numbers or self.texts)

    def seconds(self, block: Columns, first_row: int = 0, before_s: float = math.nan) -> Floats:
        """`before_s` is the last time that the blocks before gave."""
        time_s = self._read(block, first_row, before_s)
        if not self.stamps_packets:
            return time_s
        stamped = np.where(np.isnan(time_s), 0, np.arange(1, len(time_s) + 1))
        filled: Floats = np.r_[before_s, time_s][np.maximum.accumulate(stamped)]
        return filled

    def _read(self, block: Columns, first_row: int, before_s: float) -> Floats:
        return np.arange(first_row, first_row + row_count(block)) / self.rate_hz


@dataclass(kw_only=True)
class NumberClock(Clock):
    unit_s: float
    zero_s: float = 0.0

    def _read(self, block: Columns, first_row: int, before_s: float) -> Floats:
        time_s: Floats = block[self.numbers[0]]
        if not -1e20 < time_s.min(initial=0) <= time_s.max(initial=0) < 1e20:
            time_s = np.where(np.abs(time_s) < 1e20, time_s, np.nan)
        time_s = time_s if self.unit_s == 1 else time_s * self.unit_s
        return time_s + self.zero_s if self.zero_s else time_s


@dataclass(kw_only=True)
class StepClock(NumberClock):
    """Each row has the time since the row before."""

    def _read(self, block: Columns, first_row: int, before_s: float) -> Floats:
        steps_s = super()._read(block, first_row, before_s)
        sound = (steps_s >= 0) & (steps_s < 1e7)
        time_s = np.where(sound, steps_s, 0).cumsum() + np.nan_to_num(before_s)
        return np.where(sound, time_s, np.nan)


@dataclass(kw_only=True)
class TextClock(Clock):
    order: DateOrder

    def _read(self, block: Columns, first_row: int, before_s: float) -> Floats:
        local_s, offset_s = parse_column(self.cells(block), self.order)
        if self.base != "utc":
            return local_s
        utc_s = local_s - offset_s
        known = np.flatnonzero(np.isfinite(utc_s))
        for row in known[np.diff(offset_s[known], prepend=np.inf) != 0][:100]:
            self.offsets_s[float(utc_s[row])] = float(offset_s[row])
        return utc_s

    def cells(self, block: Columns) -> object:
        if len(self.texts) == 1:
            return block[self.texts[0]]
        from pyarrow.compute import binary_join_element_wise

        return binary_join_element_wise(*(block[column] for column in self.texts), as_texts(" ")[0])
