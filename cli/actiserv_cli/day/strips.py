"""A stretch of the recording, reduced to what a thousand columns of a drawing can show."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from actiserv_cli.day.day import Day
from actiserv_cli.day.hours import QUARTER_S
from actiserv_core.arrays import Bools, Floats, Ints
from actiserv_core.signal.grid import LONGEST_GAP_S
from actiserv_readers.timing.wall import WallClock

COLUMNS = 1000
_TICK_STEPS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 900, 1800, 3600, 7200, 10_800, 21_600)


@dataclass(frozen=True)
class Run:
    column: int
    width: int
    activity: int
    period: str


@dataclass(frozen=True)
class Strip:
    """Outlines are SVG paths, `COLUMNS` wide and 100 high."""

    title: str
    signal: str
    reliability: str
    unknown: str
    runs: list[Run]
    ticks: list[tuple[float, str]]  # per cent of the width, and the clock's reading


def draw_strip(day: Day, title: str, start_s: float, end_s: float, *, top_ms2: float) -> Strip:
    edges_s = np.linspace(start_s, end_s, COLUMNS + 1)
    timeline = day.timeline
    activities = range(len(timeline.model.activities))
    seconds = np.stack([_integral(day, timeline.smoothed == one, edges_s) for one in activities])
    covered_s = seconds.sum(axis=0)
    covered_s[covered_s < 1e-6] = np.nan
    shown = np.where(np.isnan(covered_s), -1, seconds.argmax(axis=0))
    low_ms2, high_ms2 = _extremes(day, edges_s)
    floor = np.zeros(COLUMNS)
    return Strip(
        title=title,
        signal=_outline(low_ms2 / top_ms2, high_ms2 / top_ms2),
        reliability=_outline(floor, _integral(day, timeline.reliability, edges_s) / covered_s),
        unknown=_outline(floor, _integral(day, timeline.unknown, edges_s) / covered_s),
        runs=_runs(day.clock, shown, edges_s),
        ticks=_ticks(day.clock, start_s, end_s),
    )


def _integral(day: Day, values: Floats | Bools, edges_s: Floats) -> Floats:
    """Of a value for each window, over each column."""
    from_s, to_s = day.bounds_s
    rows = slice(np.searchsorted(to_s, edges_s[0]), np.searchsorted(from_s, edges_s[-1]))
    areas = values[rows] * (to_s[rows] - from_s[rows])
    if not len(areas):
        return np.zeros(COLUMNS)
    times_s = np.column_stack([from_s[rows], to_s[rows]]).ravel()
    sums = np.column_stack([areas.cumsum() - areas, areas.cumsum()]).ravel()
    totals: Floats = np.diff(np.interp(edges_s, times_s, sums))
    return totals


def _extremes(day: Day, edges_s: Floats) -> tuple[Floats, Floats]:
    trace = day.trace
    low_ms2, high_ms2 = np.full((2, COLUMNS), np.nan)
    for column, (start, stop) in enumerate(pairwise(np.searchsorted(trace.time_s, edges_s))):
        if stop > start:
            low_ms2[column] = trace.low_ms2[start:stop].min()
            high_ms2[column] = trace.high_ms2[start:stop].max()
        elif 0 < start < len(trace.time_s):
            # Columns narrower than a sample lie on the line between two.
            pair = slice(start - 1, start + 1)
            if np.ptp(trace.time_s[pair]) <= max(LONGEST_GAP_S, 2 * trace.bin_s):
                low_ms2[column] = np.interp(
                    edges_s[column], trace.time_s[pair], trace.low_ms2[pair]
                )
                high_ms2[column] = np.interp(
                    edges_s[column], trace.time_s[pair], trace.high_ms2[pair]
                )
    return low_ms2, high_ms2


def _outline(low: Floats, high: Floats) -> str:
    """A closed shape for each run of columns that have a value, from 0 to 1."""
    shapes = []
    for start, stop in _same(np.isnan(high)):
        if not np.isnan(high[start]):
            x = [start, *np.arange(start, stop) + 0.5, stop]
            top, bottom = (
                100 - 100 * np.pad(edge[start:stop], 1, "edge").clip(0, 1) for edge in (high, low)
            )
            points = [*zip(x, top, strict=True), *zip(x[::-1], bottom[::-1], strict=True)]
            shapes.append("M" + " ".join(f"{x:g},{y:.1f}" for x, y in points) + "Z")
    return "".join(shapes)


def _same(values: Ints | Bools) -> Iterable[tuple[int, int]]:
    return pairwise([0, *(np.flatnonzero(values[1:] != values[:-1]) + 1).tolist(), len(values)])


def _runs(clock: WallClock, shown: Ints, edges_s: Floats) -> list[Run]:
    return [
        Run(
            start,
            stop - start,
            int(shown[start]),
            f"{clock.at(edges_s[start]):%H:%M:%S} to {clock.at(edges_s[stop]):%H:%M:%S}",
        )
        for start, stop in _same(shown)
        if shown[start] >= 0
    ]


def _ticks(clock: WallClock, start_s: float, end_s: float) -> list[tuple[float, str]]:
    """At round readings of the clock, which a change of summer time spaces unevenly."""
    step_s = next(
        (step for step in _TICK_STEPS_S if (end_s - start_s) / step < 8.5), _TICK_STEPS_S[-1]
    )
    grid_s = min(step_s, QUARTER_S)
    first, last = (
        math.ceil((clock.start_s + start_s) / grid_s - 1e-6),
        (clock.start_s + end_s) // grid_s,
    )
    ticks = []
    for time_s in np.arange(first, last + 1) * grid_s - clock.start_s:
        moment = clock.at(time_s + 1e-3)
        if (moment.hour * 3600 + moment.minute * 60 + moment.second) % step_s == 0:
            place = round(100 * (time_s - start_s) / (end_s - start_s), 2)
            ticks.append((place, f"{moment:%H:%M:%S}" if step_s < 60 else f"{moment:%H:%M}"))
    return ticks
