"""The choice of a clock for a sensor, and its tie to the calendar."""

import math
import re
from dataclasses import dataclass
from datetime import timedelta, timezone, tzinfo

import numpy as np

from actiserv_core.arrays import Floats
from actiserv_core.errors import InputError
from actiserv_readers.options import Options, parse_zone
from actiserv_readers.sensors.triples import Triple
from actiserv_readers.tables.table import Table
from actiserv_readers.timing.candidates import Candidate, declared_order, typical_step
from actiserv_readers.timing.clocks import Base, Clock
from actiserv_readers.timing.dates import parse_stamp
from actiserv_readers.units import squash

_NUMBER = r"(\d{1,6}(?:[.,]\d+)?)"
_RATE = re.compile(rf"(?:\bat|rate|frequency)\W*{_NUMBER}\W*Hz", re.I)
_PERIOD = re.compile(rf"(?:sampling ?(?:time|rate)|interval|period)\W*{_NUMBER} ?ms", re.I)
_HYPERIMU_DATE = re.compile(r"Date: ?\w+ (\w+) (\d+) ([\d:]+) (\S+) (\d{4})")


@dataclass(frozen=True)
class Anchor:
    """`zero_s` plus a clock's reading is seconds since 1970, in UTC or on the local clock."""

    zero_s: float
    base: Base
    zone: tzinfo | None = None


@dataclass(frozen=True, eq=False)
class Timebase:
    clock: Clock
    head_s: Floats
    title: str
    reason: str
    doubt: str = ""

    @property
    def rate_hz(self) -> float:
        step_s = typical_step(self.head_s)
        return 1 / step_s if step_s else 0.0


def choose_timebase(triple: Triple, candidates: list[Candidate], options: Options) -> Timebase:
    table = triple.table
    if options.rate_hz is None and candidates:
        best = _own(triple, candidates) or _shared(candidates)
        return Timebase(best.clock, best.head_s, table.title(best.column), best.reason, best.doubt)
    if not (rate_hz := options.rate_hz or _declared_rate_hz(table.layout.preamble)):
        raise InputError(
            f"{table.file.name} has no usable time column and names no rate. Give the rate with "
            "--rate, or the time column with --columns.",
            code="no_time",
        )
    clock = Clock(rate_hz=rate_hz)
    reason = (
        "as given" if options.rate_hz else "there is no time column, and the header names this rate"
    )
    return Timebase(
        clock, clock.seconds(table.head(triple.columns)), f"rows at {rate_hz:.6g} Hz", reason
    )


def find_anchor(table: Table, timebase: Timebase, candidates: list[Candidate]) -> Anchor:
    """The calendar comes from the clock itself, another column, or the lines above the table."""
    zone = _zone_of_columns(candidates) or _zone_of_preamble(table.layout.preamble)
    if timebase.clock.base != "elapsed":
        return Anchor(0.0, timebase.clock.base, zone)
    for base in ("utc", "local", "time_of_day"):
        for other in sorted(candidates, key=lambda candidate: -candidate.ticks):
            if other.clock.base == base and math.isfinite(
                zero_s := _lead_s(other.head_s, timebase.head_s)
            ):
                return Anchor(zero_s, base, zone)
    if (start_s := _declared_start_s(table.layout.preamble)) is not None:
        return Anchor(start_s, "local", zone)
    return Anchor(0.0, "elapsed")


def _own(triple: Triple, candidates: list[Candidate]) -> Candidate | None:
    """The time column of this very sensor, where a table has one for each."""
    name = squash(triple.table.layout.names[triple.columns[0]])
    for candidate in candidates:
        if len(name) > 3 and name[:3] == candidate.name[:3]:
            return candidate
    by_column = {candidate.column: candidate for candidate in candidates}
    before = min(triple.columns) - 1
    alternating = before - 4 in by_column or before + 4 in by_column
    return by_column.get(before) if alternating else None


def _shared(candidates: list[Candidate]) -> Candidate:
    """A spreadsheet rounds long numbers, so a column counts only if it still ticks."""
    most = max(candidate.ticks for candidate in candidates)
    return min(
        (candidate for candidate in candidates if candidate.ticks > 0.9 * most),
        key=lambda candidate: (
            candidate.name not in ("secondselapsed", "timesincestartinms"),
            candidate.clock.base != "utc",  # MetaWear's elapsed time starts anew in each file.
            bool(candidate.clock.texts),
        ),
    )


def _lead_s(first_s: Floats, second_s: Floats) -> float:
    leads_s = (first_s - second_s)[:100]
    leads_s = leads_s[np.isfinite(leads_s)]
    return float(np.median(leads_s)) if len(leads_s) else math.nan


def _zone_of_columns(candidates: list[Candidate]) -> tzinfo | None:
    """An offset in the text, or the difference between a local column and one in UTC."""
    written = (offset_s for found in candidates for offset_s in found.clock.offsets_s.values())
    by_base = {candidate.clock.base: candidate.head_s for candidate in candidates}
    offset_s = next(written, math.nan)
    if math.isnan(offset_s) and {"utc", "local"} <= by_base.keys():
        offset_s = _lead_s(by_base["local"], by_base["utc"])
    return (
        timezone(timedelta(minutes=15 * round(offset_s / 900))) if abs(offset_s) < 54_000 else None
    )


def _zone_of_preamble(preamble: str) -> tzinfo | None:
    offset = re.search(r"GMT ?[+-]\d\d?(:\d\d)?", preamble)
    return parse_zone(offset[0]) if offset else None


def _declared_rate_hz(preamble: str) -> float | None:
    if rate := _RATE.search(preamble):
        return float(rate[1].replace(",", "."))
    period = _PERIOD.search(preamble)
    period_ms = float(period[1].replace(",", ".")) if period else 0.0
    return 1000 / period_ms if period_ms else None


def _declared_start_s(preamble: str) -> float | None:
    day, time = (re.search(rf"Start {part}\W+([\d/.:-]+)", preamble) for part in ("Date", "Time"))
    if day and time:
        text = f"{day[1]} {time[1]}"
    elif found := _HYPERIMU_DATE.search(preamble):
        text = found.expand(r"\2 \1 \5 \3")
    elif found := re.search(r"started at:? *([^\n,;]+)", preamble):
        text = found[1]
    else:
        return None
    stamp = parse_stamp(text, declared_order(preamble) or "dmy")
    return stamp.local_s if stamp and stamp.day else None
