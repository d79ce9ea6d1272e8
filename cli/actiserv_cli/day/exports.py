"""A day as JSON and CSV, written row by row: a week has half a million windows."""

import csv
import json
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any, TextIO

from actiserv_cli.day.day import Day
from actiserv_cli.day.table import days_of
from actiserv_core.day.days import Rules

_ROWS_AT_ONCE = 4096


def write_json(day: Day, stream: TextIO, rules: Rules) -> None:
    model, days = day.timeline.model, days_of(day.measured, day.clock, rules)
    summary = {
        "model": {
            "name": model.name,
            "origin": day.model_origin,
            "family": model.family,
            "sensors": model.sensors,
        },
        "format": day.format,
        "start_time": day.clock.text(0),
        "duration_s": round(day.survey.duration_s, 3),
        "totals": [
            {"activity": total.activity, "seconds": round(total.seconds, 3), "bouts": total.bouts}
            for total in day.totals
        ],
        "steps": sum(one["steps"] for one in days),
        "days": days,
        "unknown_share": round(day.unknown_share, 4),
        "gaps": [{"start_s": start_s, "end_s": end_s} for start_s, end_s in day.survey.gaps_s],
        "clipped_samples": day.survey.clipped_samples,
        "warnings": day.warnings,
    }
    stream.write(json.dumps(summary).removesuffix("}"))
    for key, rows in (("segments", _segments(day)), ("windows", _windows(day))):
        stream.write(f', "{key}": [')
        separator = ""
        while batch := list(islice(rows, _ROWS_AT_ONCE)):
            stream.write(separator + json.dumps(batch)[1:-1])
            separator = ", "
        stream.write("]")
    stream.write("}\n")


def write_windows(day: Day, stream: TextIO) -> None:
    rows = (
        {
            "start_time": day.clock.text(row["start_s"]),
            **row,
            "unknown": str(row["unknown"]).lower(),
        }
        for row in _windows(day)
    )
    _write_csv(day, rows, stream)


def write_segments(day: Day, stream: TextIO) -> None:
    _write_csv(day, _segments(day), stream)


def _write_csv(day: Day, rows: Iterator[dict[str, Any]], stream: TextIO) -> None:
    writer, first = csv.writer(stream, lineterminator="\n"), next(rows)
    writer.writerow([*first, "model"])
    writer.writerows([*row.values(), day.timeline.model.name] for row in chain([first], rows))


def _segments(day: Day) -> Iterator[dict[str, Any]]:
    for segment in day.segments:
        yield {
            "start_time": day.clock.text(segment.start_s),
            "end_time": day.clock.text(segment.end_s),
            "start_s": segment.start_s,
            "end_s": segment.end_s,
            "activity": segment.activity,
        }


def _windows(day: Day) -> Iterator[dict[str, Any]]:
    timeline = day.timeline
    activities, contexts = timeline.model.activities, timeline.model.contexts
    columns = (
        timeline.start_s,
        timeline.window,
        timeline.live,
        timeline.smoothed,
        timeline.reliability.round(4),
        timeline.unknown,
    )
    for start in range(0, len(timeline.start_s), _ROWS_AT_ONCE):
        rows = zip(
            *(column[start : start + _ROWS_AT_ONCE].tolist() for column in columns), strict=True
        )
        for start_s, window, live, smoothed, reliability, unknown in rows:
            yield {
                "start_s": start_s,
                "window": activities[window],
                "live": activities[live],
                "smoothed": activities[smoothed],
                "context": contexts[live],
                "reliability": reliability,
                "unknown": unknown,
            }
