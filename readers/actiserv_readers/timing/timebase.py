"""The choice of a clock for a sensor, and its tie to the calendar."""

import math
from dataclasses import dataclass, replace
from datetime import timedelta, timezone, tzinfo

import numpy as np

from actiserv_core.arrays import Floats
from actiserv_core.errors import InputError
from actiserv_readers.options import Options
from actiserv_readers.tables.table import Table
from actiserv_readers.timing.candidates import Candidate, typical_step
from actiserv_readers.timing.clocks import Clock, StepClock
from actiserv_readers.timing.declared import Anchor, declared_rate_hz, declared_start, declared_zone
from actiserv_readers.units import squash

_LONGEST_WARM_UP_S = 60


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


def choose_timebase(
    table: Table, axes: tuple[int, ...], candidates: list[Candidate], options: Options
) -> Timebase:
    rate_hz = options.rate_hz or declared_rate_hz(table.layout.declared)
    stamps = [found for found in candidates if not isinstance(found.clock, StepClock)]
    if options.rate_hz is None and (candidates := stamps or candidates):
        best = _own(table, axes, candidates) or _shared(candidates, prefer_dates=table.is_joined)
        clock, head_s = best.clock, best.head_s
        if np.isnan(head_s[np.isfinite(table.head_values(axes)[0])]).sum() > 0.4 * len(head_s):
            clock = replace(clock, stamps_packets=True)
            head_s = clock.seconds(table.head(clock.numbers, clock.texts))
        return Timebase(clock, head_s, table.title(best.column), best.reason, best.doubt)
    if not rate_hz and len(table.layout.rows) == 1:
        raise InputError(f"{table.name} has only one sample. Record for longer.", code="too_short")
    if not rate_hz:
        raise InputError(
            f"{table.name} has no usable time column and names no rate. Give the rate with "
            "--rate, or the time column with --columns.",
            code="no_time",
        )
    clock = Clock(rate_hz=rate_hz)
    reason = (
        "as given" if options.rate_hz else "there is no time column, and the header names this rate"
    )
    return Timebase(clock, clock.seconds(table.head(axes)), f"rows at {rate_hz:.6g} Hz", reason)


def find_anchor(
    table: Table, timebase: Timebase, candidates: list[Candidate], options: Options
) -> Anchor:
    """The calendar comes from the clock itself, another column, or the lines above the table."""
    zone = _zone_of_columns(candidates) or declared_zone(table.layout.declared)
    if timebase.clock.base != "elapsed":
        return Anchor(0.0, timebase.clock.base, zone)
    for base in ("utc", "local", "time_of_day"):
        for other in sorted(candidates, key=lambda candidate: -candidate.ticks):
            if other.clock.base == base and math.isfinite(
                zero_s := _lead_s(other.head_s, timebase.head_s)
            ):
                return Anchor(zero_s, base, zone)
    if start := declared_start(table.layout.declared, options.date_order):
        first_s = next(iter(timebase.head_s[np.isfinite(timebase.head_s)]), 0.0)
        counts_from_start = first_s < _LONGEST_WARM_UP_S and not isinstance(
            timebase.clock, StepClock
        )
        zero_s = start.zero_s - (0 if counts_from_start else first_s)
        return Anchor(zero_s, start.base, start.zone or zone)
    return Anchor(0.0, "elapsed")


def _own(table: Table, axes: tuple[int, ...], candidates: list[Candidate]) -> Candidate | None:
    """The time column of this very sensor, where a table has one for each."""
    name = squash(table.layout.names[axes[0]])
    for candidate in candidates:
        if len(name) > 3 and name[:3] == candidate.name[:3]:
            return candidate
    by_column = {candidate.column: candidate for candidate in candidates}
    before = min(axes) - 1
    alternating = before - 4 in by_column or before + 4 in by_column
    return by_column.get(before) if alternating else None


def _shared(candidates: list[Candidate], *, prefer_dates: bool) -> Candidate:
    """A spreadsheet rounds long numbers, so a column counts only if it still ticks."""
    most = max(candidate.ticks for candidate in candidates)
    return min(
        (candidate for candidate in candidates if candidate.ticks > 0.9 * most),
        key=lambda candidate: (
            prefer_dates and candidate.clock.base == "elapsed",  # It may start anew in each part.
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
    if named := next((found.clock.zone for found in candidates if found.clock.zone), None):
        return named
    written = (offset_s for found in candidates for offset_s in found.clock.offsets_s.values())
    by_base = {candidate.clock.base: candidate.head_s for candidate in candidates}
    offset_s = next(written, math.nan)
    if math.isnan(offset_s) and {"utc", "local"} <= by_base.keys():
        offset_s = _lead_s(by_base["local"], by_base["utc"])
    return (
        timezone(timedelta(minutes=15 * round(offset_s / 900))) if abs(offset_s) < 54_000 else None
    )
