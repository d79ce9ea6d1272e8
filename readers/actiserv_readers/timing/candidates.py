"""The columns of a table that might be its time, each read as a clock."""

import math
import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from actiserv_core.arrays import Floats
from actiserv_readers.containers.text import decode
from actiserv_readers.options import DateOrder, Options, parse_zone
from actiserv_readers.tables.cells import is_number
from actiserv_readers.tables.table import Table
from actiserv_readers.timing.clocks import Base, Clock, NumberClock, StepClock, TextClock
from actiserv_readers.timing.dates import Stamp, any_stamp, day_s, is_date
from actiserv_readers.timing.declared import declared_order
from actiserv_readers.units import TIME_S, split_unit, unit_named

_TIME_NAME = re.compile(
    r"time|stamp|epoc|elapsed|second|millis|micros|nanos|zeit|temps|tiempo|tempo|tijd|czas"
    r"|^(t|ts|sec|secs|ms|t(ms|us|ns))$"
)
_STEP_NAME = re.compile(r"delta|^dt|tdiff|timediff|timestep|interval|period|previous|sincelast")
_UNIT_IN_NAME = re.compile(
    r"(?:time(?:stamp)?|epoch?|elapsed|in|delta|interval|^d?t|^)([mun]?s|\w*sec\w*|millis|micros|nanos)$"
)
_YEARS_S = (946_684_800, 4_102_444_800)  # 2000 to 2100
_SINCE_1970 = {
    "s since 1970": (1.0, 0.0),
    "ms since 1970": (1e-3, 0.0),
    "µs since 1970": (1e-6, 0.0),
    "ns since 1970": (1e-9, 0.0),
    "Excel's days": (86_400.0, -25_569 * 86_400.0),
    "MATLAB's days": (86_400.0, -719_529 * 86_400.0),
}


@dataclass
class Candidate:
    table: Table
    column: int
    clock: Clock
    reason: str
    doubt: str = ""

    @property
    def name(self) -> str:
        return split_unit(self.table.layout.names[self.column])[0]

    @cached_property
    def head_s(self) -> Floats:
        return self.clock.seconds(self.table.head(self.clock.numbers, self.clock.texts))

    @cached_property
    def ticks(self) -> int:
        """Zero for a column that holds only the fraction of each second."""
        steps_s = np.diff(time_s := self.head_s[np.isfinite(self.head_s)])
        wraps = 1 < (steps_s < 0).sum() < (steps_s > 0).sum() and np.ptp(time_s) < 1
        return 0 if wraps else int((steps_s != 0).sum())


def find_candidates(
    table: Table, taken: set[int], options: Options, usual_unit: str | None
) -> list[Candidate]:
    """`taken` are the columns of sensors."""
    free = [column for column in range(len(table.layout.names)) if column not in taken]
    named = [column for column in free if _is_named_time(table, column) or _stamps(table, column)]
    # Under a name in another language, or none, time is a column at the edge that only rises.
    edges = dict.fromkeys([*free[:3], *free[-1:]])
    columns = named or [column for column in edges if _rises(table.head([column])[column])]
    found = (read_as_clock(table, column, options, usual_unit) for column in columns[:40])
    return [candidate for candidate in found if candidate and candidate.ticks]


def read_as_clock(
    table: Table, column: int, options: Options, usual_unit: str | None
) -> Candidate | None:
    if stamps := _stamps(table, column):
        return _text_clock(table, column, stamps[0], options)
    if not any(map(is_number, table.layout.cells(column))):
        return None
    cells = table.head([column])[column]
    if len(values := cells[np.abs(cells) < 1e20]) < 2:
        return None
    if _holds_steps(table, column, values):
        return _step_clock(table, column, float(np.median(values[values > 0])), options)
    # Where only some rows have a time, the others are samples too.
    if not (step := typical_step(values) * min(1.0, 1.5 * len(values) / len(cells))):
        return None
    if dated := _since_1970(table, column, float(np.median(values)), step, options.time_units):
        return dated
    if unit := options.time_units or _unit_in_header(table, column):
        reason, doubt = "as given" if options.time_units else "as the header says", ""
    elif step == 1 and (np.diff(values) == 1).mean() > 0.9:
        return None  # A row number says nothing of the rate.
    else:
        unit = _unit_by_step(step)
        reason = f"since a step of {step:.3g} gives a usual rate only in that unit"
        doubt = "" if unit == usual_unit else "--time-units or --rate"
    clock = NumberClock(numbers=(column,), unit_s=TIME_S[unit])
    return Candidate(table, column, clock, f"in {unit}, {reason}", doubt)


def _holds_steps(table: Table, column: int, values: Floats) -> bool:
    """Steps waver about one positive size, where times rise, or else fall."""
    low, middle, high = np.quantile(values, [0.1, 0.5, 0.9])
    if low < 0 or not middle or (low < middle < high and (_rises(values) or _rises(-values))):
        return False
    if _STEP_NAME.search(name := split_unit(table.layout.names[column])[0]):
        return True
    is_steady = high < 3 * low and len(np.unique(values)) < len(values) / 2
    return is_steady and middle <= 200 and name in ("time", "t", "ms", "timems", "")


def _step_clock(table: Table, column: int, step: float, options: Options) -> Candidate:
    named = options.time_units or _unit_in_header(table, column)
    unit = named or _unit_by_step(step)
    clock = StepClock(numbers=(column,), unit_s=TIME_S[unit])
    reason = f"it holds the time since the row before, in {unit}"
    return Candidate(table, column, clock, reason, "" if named else "--time-units or --rate")


def _since_1970(
    table: Table, column: int, middle: float, step: float, given: str | None
) -> Candidate | None:
    """A date in this century can be told by its size, unless the steps belie it."""
    for title, (unit_s, zero_s) in _SINCE_1970.items():
        fits = (
            math.isclose(TIME_S[given], unit_s)
            if given
            else 2e-4 < step * unit_s < (120 if unit_s < 86_400 else 1.5)
        )
        if fits and _YEARS_S[0] < middle * unit_s + zero_s < _YEARS_S[1]:
            base: Base = "local" if zero_s or table.is_log else "utc"
            clock = NumberClock(numbers=(column,), unit_s=unit_s, zero_s=zero_s, base=base)
            return Candidate(table, column, clock, f"the values are {title}")
    return None


def typical_step(times: Floats) -> float:
    """The mean step between rows, leaving out pauses. The median fails where times are bunched."""
    if is_shuffled(times := times[np.isfinite(times)]):
        repeats = len(times) / max(1, int(np.count_nonzero(np.diff(times))))
        return typical_step(np.unique(times)) / repeats
    steps = np.abs(np.diff(times))
    if not steps.any():
        return 0.0
    return float(steps[steps <= 5 * np.quantile(steps[steps > 0], 0.97, method="lower")].mean())


def is_shuffled(times: Floats) -> bool:
    """Whether steps back are too many to be a clock's restarts, or to be left out as pauses."""
    steps = np.diff(times)
    return bool(min((steps < 0).sum(), (steps > 0).sum()) > max(3, len(steps) / 200))


def _unit_by_step(step: float) -> str:
    limits = {"days": 2e-5, "s": 0.6, "ms": 600, "us": 600_000}
    return next((unit for unit, limit in limits.items() if step < limit), "ns")


def _unit_in_header(table: Table, column: int) -> str | None:
    name, unit = split_unit(table.layout.names[column])
    if name.startswith("seconds"):
        return "s"
    is_plural = table.layout.names[column].lower() in ("ts", "times", "timestamps")
    if not unit and not is_plural and (suffix := _UNIT_IN_NAME.search(name)):
        unit = unit_named(suffix[1])
    return unit if unit in TIME_S else None


def _is_named_time(table: Table, column: int) -> bool:
    name, unit = split_unit(table.layout.names[column])
    return bool(_TIME_NAME.search(name) or _STEP_NAME.search(name)) or unit in TIME_S


def _rises(values: Floats) -> bool:
    """Batches may come out of order, but only times are as large as a date."""
    steps = np.diff(values := values[np.abs(values) < 1e20])
    return bool(
        (steps > 0).sum() > (4 if values.min(initial=1e20) > 1e8 else 20) * (steps < 0).sum()
    )


def _stamps(table: Table, column: int) -> list[Stamp]:
    cells = table.layout.cells(column)
    return [
        stamp
        for cell in cells
        if len(cell) > 4 and not is_number(cell) and (stamp := any_stamp(cell))
    ]


def _text_clock(table: Table, column: int, stamp: Stamp, options: Options) -> Candidate:
    clock = TextClock(texts=(column,), order="dmy", base="local")
    in_header = re.search(r"[(\[]([^)\]]{3,40})", table.layout.names[column])
    clock.zone = parse_zone(stamp.zone if "/" in stamp.zone else in_header[1] if in_header else "")
    dates = [other for other, cell in enumerate(table.layout.sample[0]) if is_date(cell)]
    if not stamp.day and dates:
        clock.texts = (dates[0], column)
    elif not stamp.day:
        clock.base, clock.period_s = "time_of_day", stamp.period_s
        return Candidate(table, column, clock, "it holds the time of day, with no date")
    if math.isfinite(stamp.offset_s):
        clock.base = "utc"
    day = stamp.day or table.layout.sample[0][dates[0]]
    order = (
        options.date_order
        or declared_order(f"{table.layout.names[clock.texts[0]]}\n{table.layout.preamble}")
        or _only_order(day)
        or _order_at_midnight(table, clock, day)
    )
    # American spreadsheets write 1/2/2026, and the others 01/02/2026.
    clock.order = order or ("mdy" if "/" in day and not re.search(r"\b0\d/", day) else "dmy")
    if order:
        return Candidate(table, column, clock, "it holds dates and times")
    first = "month" if clock.order == "mdy" else "day"
    return Candidate(table, column, clock, f"{day} is read with the {first} first", "--date-order")


def _only_order(day: str) -> DateOrder | None:
    if math.isnan(day_s(day, "dmy")) and math.isnan(day_s(day, "mdy")):
        return "ymd"
    if "." in day or math.isnan(day_s(day, "mdy")):
        return "dmy"
    if math.isnan(day_s(day, "dmy")):
        return "mdy"
    is_plain = not re.fullmatch(r"\d\d?[-/]\d\d?[-/]\d+", day)
    return "dmy" if is_plain else None


def _order_at_midnight(table: Table, clock: TextClock, day: str) -> DateOrder | None:
    """Read the wrong way round, the next date would lie a month away."""
    for block in table.blocks((), clock.texts):
        for cell in block[clock.texts[0]][-3:].to_pylist():
            text = decode(cell or b"").strip()
            later = stamp.day if (stamp := any_stamp(text)) else text if is_date(text) else ""
            if later and later != day:
                dmy_s, mdy_s = (
                    abs(day_s(later, order) - day_s(day, order)) for order in ("dmy", "mdy")
                )
                return "dmy" if dmy_s < mdy_s or math.isnan(mdy_s) else "mdy"
    return None
