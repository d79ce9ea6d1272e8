"""A day in a few lines of the terminal."""

from pathlib import Path

from rich.table import Column, Table

from actiserv_cli.day.day import Day
from actiserv_cli.day.words import (
    describe_clipping,
    describe_gaps,
    describe_period,
    duration,
    printable,
)
from actiserv_cli.output.console import out


def print_summary(day: Day, written: list[Path]) -> None:
    survey = day.survey
    out.print(
        f"{printable(day.name)}: {duration(survey.duration_s)} at {survey.rate_hz:.1f} Hz\n",
        style="bold",
        soft_wrap=True,
    )
    figures = (Column(title, justify="right") for title in ("minutes", "share", "bouts", "longest"))
    totals = Table("activity", *figures, box=None, pad_edge=False)
    for total in day.totals:
        totals.add_row(
            total.activity,
            f"{total.seconds / 60:.1f}",
            f"{total.share:.0%}",
            f"{total.bouts:,}",
            duration(total.longest_s),
        )
    out.print(totals, "")
    facts = [
        ("when", describe_period(day.clock, survey.end_s)),
        ("steps", f"{day.timeline.steps.sum():,}"),
        ("unknown", f"{day.unknown_share:.0%} of {len(day.timeline.start_s):,} windows"),
        ("gaps", describe_gaps(survey)),
        ("clipping", describe_clipping(survey)),
        ("model", day.model_title),
        *(("wrote", str(path)) for path in written),
    ]
    for topic, fact in facts:
        out.print(f"{topic:<10}{printable(fact)}", soft_wrap=True)
