"""The ways in which a table tells the time."""

import math
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np

from actiserv_core.arrays import Floats
from actiserv_readers.options import DateOrder
from actiserv_readers.tables.table import Columns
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

    def seconds(self, block: Columns, first_row: int = 0) -> Floats:
        rows = len(next(iter(block.values())))
        return np.arange(first_row, first_row + rows) / self.rate_hz


@dataclass(kw_only=True)
class NumberClock(Clock):
    unit_s: float
    zero_s: float = 0.0

    def seconds(self, block: Columns, first_row: int = 0) -> Floats:
        values = block[self.numbers[0]]
        time_s: Floats = np.where(np.abs(values) < 1e20, values, np.nan)
        time_s *= self.unit_s
        time_s += self.zero_s
        return time_s


@dataclass(kw_only=True)
class TextClock(Clock):
    order: DateOrder

    def seconds(self, block: Columns, first_row: int = 0) -> Floats:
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

        return binary_join_element_wise(*(block[column] for column in self.texts), b" ")
