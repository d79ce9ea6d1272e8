"""`actiserv days`"""

import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from actiserv import InputError, Model
from actiserv_cli.arguments.reading import chunks_with_progress, reading_options
from actiserv_cli.arguments.rules import rules_options
from actiserv_cli.day.table import days_of, print_days, write_days
from actiserv_cli.day.words import printable
from actiserv_cli.output.console import json_option, print_json, warn
from actiserv_core.day.days import Rules
from actiserv_core.day.tracking import classify_and_measure
from actiserv_readers.options import Options
from actiserv_readers.source import open_path
from actiserv_readers.study import recordings_in
from actiserv_readers.survey import Survey

_STANDARD_OUTPUT = Path("-")


@click.command()
@click.argument(
    "files", nargs=-1, required=True, type=click.Path(path_type=Path), metavar="FILE..."
)
@click.option(
    "--model",
    "model_path",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Use this model, and not the starter.",
)
@click.option(
    "--out",
    type=click.Path(path_type=Path, dir_okay=False, writable=True, allow_dash=True),
    metavar="FILE.csv",
    help="Write the whole table; - is standard output.",
)
@json_option
@rules_options
@reading_options
def command(
    files: tuple[Path, ...],
    model_path: Path | None,
    out: Path | None,
    as_json: bool,
    rules: Rules,
    options: Options,
) -> None:
    """Sum up each day of each FILE: wear time, steps, intensity and minutes of each activity.

    A FILE is an export of a sensor app or a logger, or a folder of them. One that cannot be read
    is named and left out, and the exit status is then 1.
    """
    paths = _recordings(files, out)
    if out and not out.parent.is_dir():
        raise InputError(f"The folder {out.parent} does not exist. Make it first.")
    if as_json and out == _STANDARD_OUTPUT:
        raise InputError("--json and --out - both write to standard output. Choose one.")
    model = Model.load(model_path) if model_path else None
    days: list[dict[str, Any]] = []
    failures = 0
    for path in paths:
        try:
            days += list(_days_of_file(path, model, rules, options))
        except InputError as error:
            if len(paths) == 1:
                raise
            failures += 1
            warn(printable(f"{path} is left out: {error}"))
    if not days:
        raise InputError("None of the files can be read. Try `actiserv inspect` on one.")
    _report(days, out, as_json=as_json)
    sys.exit(bool(failures))


def _report(days: list[dict[str, Any]], out: Path | None, *, as_json: bool) -> None:
    if out == _STANDARD_OUTPUT:
        write_days(days, sys.stdout)
    elif out:
        with out.open("w", encoding="utf-8", errors="replace", newline="") as stream:
            write_days(days, stream)
    if as_json:
        print_json(days)
    elif out != _STANDARD_OUTPUT:
        print_days(days, out)


def _recordings(files: tuple[Path, ...], out: Path | None) -> list[Path]:
    """Each once. A table that an earlier run wrote into the folder is no recording."""
    found = {path.resolve(): path for file in files for path in recordings_in(file)}
    if out and out.resolve() in found:
        with out.open("rb") as table:
            if not table.readline().startswith(b'"file","day","date"'):
                raise InputError(f"Writing to {out} would overwrite an input. Choose another name.")
        del found[out.resolve()]
    return list(found.values())


def _days_of_file(
    path: Path, model: Model | None, rules: Rules, options: Options
) -> Iterator[dict[str, Any]]:
    sensors = options.sensors or (model.sensors if model else None)
    source = open_path(path, replace(options, sensors=sensors))
    survey = Survey(source.findings)
    chunks = survey.watch(chunks_with_progress(source, "Classifying"), name=source.name)
    model = model or Model.starter(sensors or source.sensors)
    measured = classify_and_measure(model, chunks, sleeps=source.sleeps)
    clock = source.wall_clock()
    undated = [] if clock.has_date else ["It has no date, so its days are only numbered."]
    for message in [*source.findings.warnings, *survey.warnings(), *undated]:
        warn(printable(f"{path}: {message}"))
    return ({"file": str(path)} | day for day in days_of(measured, clock, rules))
