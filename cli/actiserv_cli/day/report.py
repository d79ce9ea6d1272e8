"""A day as one page of HTML that needs no script and no network."""

import math
from collections.abc import Iterator
from typing import TextIO

import numpy as np

from actiserv_cli.day import words
from actiserv_cli.day.day import Day
from actiserv_cli.day.hours import Date, total_by_date
from actiserv_cli.day.strips import COLUMNS, Strip, draw_strip
from actiserv_cli.output.pages import template_named
from actiserv_core.palette import activity_colours

_LONGEST_SINGLE_STRIP_S = 26 * 3600


def write_report(day: Day, stream: TextIO) -> None:
    dates = total_by_date(day)
    top_ms2 = 5 * math.ceil(1.1 * np.quantile(day.trace.high_ms2, 0.999) / 5 + 0.01)
    activities = day.timeline.model.activities
    colours = activity_colours(activities)
    stream.writelines(
        template_named("day/templates/report.html").generate(
            day=day,
            words=words,
            activities=activities,
            occurring=[activities.index(total.activity) for total in day.totals],
            colours=[colours[activity] for activity in activities],
            dates=dates,
            fullest_hour_s=max(hour.seconds.sum() for date in dates for hour in date.hours),
            strips=_strips(day, dates, top_ms2),
            columns=COLUMNS,
            top_ms2=top_ms2,
        )
    )


def _strips(day: Day, dates: list[Date], top_ms2: float) -> Iterator[Strip]:
    if day.survey.end_s <= _LONGEST_SINGLE_STRIP_S:
        yield draw_strip(day, "", 0.0, day.survey.end_s, top_ms2=top_ms2)
    else:
        for date in dates:
            yield draw_strip(day, date.name, date.start_s, date.end_s, top_ms2=top_ms2)
