"""Totals by the hours and days of the wearer's clock."""

from dataclasses import dataclass
from datetime import datetime
from itertools import groupby, pairwise

import numpy as np

from actiserv_cli.day.day import Day
from actiserv_cli.day.words import day_name
from actiserv_core.arrays import Floats
from actiserv_readers.timing.wall import WallClock

# Every zone's hours begin on a quarter of an hour in UTC.
QUARTER_S = 900


@dataclass(frozen=True, eq=False)
class Hour:
    start: datetime
    seconds: Floats  # for each of the model's activities


@dataclass(frozen=True, eq=False)
class Date:
    """`start_s` and `end_s` are its midnights, 23 to 25 hours apart."""

    name: str
    start_s: float
    end_s: float
    hours: list[Hour]

    @property
    def seconds(self) -> Floats:
        total: Floats = np.sum([hour.seconds for hour in self.hours], axis=0)
        return total


def total_by_date(day: Day) -> list[Date]:
    """Only the dates and hours in which something was recorded."""
    clock, (from_s, to_s) = day.clock, day.bounds_s
    quarters = (clock.start_s + (from_s + to_s) / 2) // QUARTER_S
    starts = np.flatnonzero(np.r_[True, quarters[1:] != quarters[:-1]])
    smoothed, count = day.timeline.smoothed, len(day.timeline.model.activities)
    seconds = np.stack(
        [
            np.bincount(smoothed[start:stop], to_s[start:stop] - from_s[start:stop], count)
            for start, stop in pairwise([*starts, len(quarters)])
        ]
    )
    middles_s = (quarters[starts] + 0.5) * QUARTER_S - clock.start_s
    moments = [clock.at(middle_s) for middle_s in middles_s]

    dates = []
    for _, of_date in groupby(range(len(moments)), key=lambda row: moments[row].date()):
        numbers = list(of_date)
        by_hour = groupby(numbers, key=lambda row: (moments[row].hour, moments[row].utcoffset()))
        groups = [list(group) for _, group in by_hour]
        hours = [Hour(moments[group[0]], seconds[group].sum(axis=0)) for group in groups]
        within_s = middles_s[numbers[0]]
        dates.append(Date(day_name(clock, within_s), *_midnights_s(clock, within_s), hours))
    return dates


def _midnights_s(clock: WallClock, middle_s: float) -> tuple[float, float]:
    near_s = middle_s + QUARTER_S * np.arange(-104, 105)
    same_s = [time_s for time_s in near_s if clock.at(time_s).date() == clock.at(middle_s).date()]
    return same_s[0] - QUARTER_S / 2, same_s[-1] + QUARTER_S / 2
