"""The days of files as a table, with the service's own columns."""

from collections.abc import Sequence
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Any, TextIO

from rich.table import Column, Table

from actiserv_cli.day.words import printable
from actiserv_cli.output.console import out
from actiserv_core.day import columns
from actiserv_core.day.days import Rules, days_in
from actiserv_core.day.tracking import Measured
from actiserv_readers.timing.placing import place_of
from actiserv_readers.timing.wall import WallClock

_SHOWN = {"worn_min": "worn min", "steps": "steps", "enmo_mg": "ENMO mg", "mvpa_min": "MVPA min"}


def days_of(measured: Measured, clock: WallClock, rules: Rules) -> list[dict[str, Any]]:
    """`day` counts from the recording's first, and is all that a file with no date has."""
    days = list(days_in(measured.track("file", *place_of(clock)), rules))
    return [
        {
            "day": (day.date - days[0].date).days + 1,
            "date": day.date.isoformat() if clock.has_date else None,
            **day.totals,
        }
        for day in days
    ]


def write_days(days: Sequence[dict[str, Any]], stream: TextIO) -> None:
    activities = sorted({name for day in days for name in day["minutes"]})
    stream.write(columns.csv_line(["file", "day", *columns.header(activities)]))
    for day in days:
        stream.write(columns.csv_line([day["file"], day["day"], *columns.cells(day, activities)]))


def print_days(days: Sequence[dict[str, Any]], written: Path | None) -> None:
    for file, own in groupby(days, itemgetter("file")):
        figures = (Column(title, justify="right", no_wrap=True) for title in _SHOWN.values())
        table = Table(Column("date", no_wrap=True), "valid", *figures, "most, in minutes", box=None)
        for day in own:
            most = sorted(day["minutes"].items(), key=itemgetter(1), reverse=True)[:2]
            table.add_row(
                day["date"] or f"day {day['day']}",
                "yes" if day["valid"] else "no",
                *("-" if day[key] is None else f"{day[key]:,.0f}" for key in _SHOWN),
                ", ".join(f"{name} {minutes:,.0f}" for name, minutes in most),
            )
        out.print(printable(file), style="bold", soft_wrap=True)
        out.print(table, "")
    out.print(f"Wrote {written}." if written else "For every column, add --out days.csv.")
