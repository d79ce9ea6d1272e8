"""`actiserv inspect`"""

from dataclasses import asdict
from pathlib import Path

import click
from rich.table import Table

from actiserv_cli.arguments.reading import chunks_with_progress, file_argument, reading_options
from actiserv_cli.day.words import describe_gaps, duration, printable
from actiserv_cli.output.console import json_option, out, print_json, warn
from actiserv_readers.options import Options
from actiserv_readers.source import Source, open_path
from actiserv_readers.survey import Survey


@click.command()
@file_argument
@json_option
@reading_options
def command(file: Path, as_json: bool, options: Options) -> None:
    """Say how FILE is read, and why.

    FILE is an export of a sensor app or a logger: a table, zip, folder or workbook, JSON,
    Parquet, NumPy, or a .cwa, .bin or .gt3x file.

    The options override what the reader concludes, here and in `actiserv classify`.
    """
    source = open_path(file, options)
    survey = Survey(source.findings)
    for chunk in chunks_with_progress(source, "Reading"):
        survey.add(chunk)
    warnings = source.findings.warnings + survey.warnings()
    if obstacle := survey.obstacle(source.name):
        warnings.append(str(obstacle))
    if as_json:
        print_json(_document(source, survey) | {"warnings": warnings})
    else:
        out.print(_table(source, survey))
    for message in warnings:
        warn(printable(message))


def _document(source: Source, survey: Survey) -> dict[str, object]:
    return {
        "format": source.format,
        "duration_s": round(survey.duration_s, 3),
        "rate_hz": round(survey.rate_hz, 3),
        "gravity": source.gravity,
        "gyroscope": source.gyroscope,
        "median_magnitude_ms2": survey.median_magnitude_ms2,
        "sensors": source.sensors,
        "samples": survey.samples,
        "start_time": source.wall_clock().text(0),
        "gaps": [{"start_s": start_s, "end_s": end_s} for start_s, end_s in survey.gaps_s],
        "clipped_samples": survey.clipped_samples,
        "findings": [asdict(finding) for finding in source.findings.conclusions],
    }


def _table(source: Source, survey: Survey) -> Table:
    table = Table(box=None, show_header=False, pad_edge=False)
    table.add_column(style="bold", no_wrap=True)
    table.add_column(overflow="fold")
    table.add_column(style="dim", overflow="fold")
    for finding in source.findings.conclusions:
        table.add_row(finding.topic, printable(finding.conclusion), printable(finding.reason))
    table.add_row("start", source.wall_clock().text(0) or "unknown")
    table.add_row("duration", duration(survey.duration_s), f"gaps: {describe_gaps(survey)}")
    table.add_row("rate", f"{survey.rate_hz:.1f} Hz", f"{survey.samples:,} samples")
    table.add_row("median magnitude", f"{survey.median_magnitude_ms2:.2f} m/s2")
    table.add_row("sensor profile", source.sensors)
    return table
