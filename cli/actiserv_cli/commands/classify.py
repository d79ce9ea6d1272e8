"""`actiserv classify`"""

import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TextIO

import click

from actiserv import InputError, Model
from actiserv_cli.arguments.reading import file_argument, reading_options
from actiserv_cli.arguments.rules import rules_options
from actiserv_cli.day.day import Day, classify_source
from actiserv_cli.day.exports import write_json, write_segments, write_windows
from actiserv_cli.day.report import write_report
from actiserv_cli.day.summary import print_summary
from actiserv_cli.day.words import printable
from actiserv_cli.output.console import json_option, warn
from actiserv_core.day.days import Rules
from actiserv_readers.options import Options
from actiserv_readers.source import open_path

_OUTPUT = click.Path(path_type=Path, dir_okay=False, writable=True, allow_dash=True)
_STANDARD_OUTPUT = Path("-")


@click.command()
@file_argument
@click.option(
    "--model",
    "model_path",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Use this model, and not the starter.",
)
@json_option
@click.option(
    "--report", type=_OUTPUT, metavar="FILE.html", help="Write a page that shows the day."
)
@click.option("--windows", type=_OUTPUT, metavar="FILE.csv", help="Write a row for each window.")
@click.option("--segments", type=_OUTPUT, metavar="FILE.csv", help="Write a row for each bout.")
@rules_options
@reading_options
def command(
    file: Path,
    model_path: Path | None,
    as_json: bool,
    report: Path | None,
    windows: Path | None,
    segments: Path | None,
    rules: Rules,
    options: Options,
) -> None:
    """Say what the wearer of FILE was doing.

    FILE is an export of a sensor app or a logger, of any length; `actiserv inspect` shows how it
    is read. The starter model serves a device carried anywhere. An output named - goes to
    standard output, in place of the summary.
    """
    wanted = ((report, write_report), (windows, write_windows), (segments, write_segments))
    outputs = [(path, write) for path, write in wanted if path]
    paths = [path for path, _ in outputs] + [_STANDARD_OUTPUT] * as_json
    _require_writable(paths, inputs=[file, model_path or file])

    model = Model.load(model_path) if model_path else None
    sensors = options.sensors or (model.sensors if model else None)
    source = open_path(file, replace(options, sensors=sensors))
    day = classify_source(
        source, model or Model.starter(options.sensors or source.sensors), model_path
    )

    for path, write in outputs:
        _write(day, path, write)
    if as_json:
        write_json(day, sys.stdout, rules)
    elif _STANDARD_OUTPUT not in paths:
        print_summary(day, paths)
    for message in day.warnings:
        warn(printable(message))


def _require_writable(paths: list[Path], *, inputs: list[Path]) -> None:
    """Before the work, which for a week's recording takes minutes."""
    taken = {path.resolve() for path in inputs}
    for path in paths:
        if path.resolve() in taken:
            name = "standard output" if path == _STANDARD_OUTPUT else path
            raise InputError(
                f"Writing to {name} would overwrite an input or another output. Choose another "
                "name."
            )
        if not path.parent.is_dir():
            raise InputError(f"The folder {path.parent} does not exist. Make it first.")
        taken.add(path.resolve())


def _write(day: Day, path: Path, write: Callable[[Day, TextIO], None]) -> None:
    if path == _STANDARD_OUTPUT:
        write(day, sys.stdout)
        return
    with path.open("w", encoding="utf-8", errors="replace", newline="") as stream:
        write(day, stream)
