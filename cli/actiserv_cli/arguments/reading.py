"""What `inspect` and `classify` share: the options that override the reader, and a progress bar."""

from collections.abc import Callable, Iterator
from functools import wraps
from pathlib import Path
from typing import Any

import click

from actiserv import Recording
from actiserv_cli.output.console import progress
from actiserv_readers.options import CHOICES, Options
from actiserv_readers.source import Source


class _ChoiceOrCounts(click.Choice[str]):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str:
        return str(value) if str(value)[:1].isdigit() else super().convert(value, param, ctx)


def _choice(name: str) -> click.Choice[str]:
    return click.Choice(CHOICES[name], case_sensitive=False)


_OPTIONS: dict[str, dict[str, Any]] = {
    "--rate": {"type": float, "metavar": "HZ", "help": "Rows in a second, in place of any times."},
    "--units": {"metavar": "UNIT", "help": "Of acceleration: m/s2, g, mg, or the counts in a g."},
    "--zero": {"type": float, "metavar": "COUNT", "help": "The count for no acceleration."},
    "--gyro-units": {
        "type": _ChoiceOrCounts(CHOICES["gyro_units"], case_sensitive=False),
        "metavar": "UNIT",
        "help": "Of rotation: rad/s, deg/s, mdeg/s, the counts in a rad/s, or '131 per deg/s'.",
    },
    "--time-units": {"type": _choice("time_units"), "help": "Of a time column of numbers."},
    "--columns": {
        "metavar": "LIST",
        "help": "[time,]ax,ay,az[,gx,gy,gz], by header or number from 1.",
    },
    "--gravity": {"type": bool, "metavar": "yes|no", "help": "Whether acceleration includes it."},
    "--sign": {
        "type": _choice("sign"),
        "help": "Flat and face up, z is +1 g on Android and -1 g on Apple.",
    },
    "--timezone": {"metavar": "ZONE", "help": "The wearer's, such as Europe/Berlin or +02:00."},
    "--date-order": {"type": _choice("date_order"), "help": "How to read a date like 01/02/2026."},
    "--device": {"metavar": "ID", "help": "Of several in the file: its id, or its number from 1."},
    "--sensors": {
        "type": _choice("sensors"),
        "help": "Read for this profile, if the file has more.",
    },
}

file_argument = click.argument("file", type=click.Path(path_type=Path))


def reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the reader's options to a command, which gets them as one `options`."""

    @wraps(command)
    def with_options(*, rate: float | None, columns: str | None, **given: Any) -> None:
        names = Options.__dataclass_fields__.keys() - {"rate_hz", "columns"}
        plain = {name: given.pop(name) for name in names}
        listed = None if columns is None else tuple(columns.split(","))
        command(options=Options(rate_hz=rate, columns=listed, **plain), **given)

    decorated: Callable[..., None] = with_options
    for flag, settings in reversed(_OPTIONS.items()):
        decorated = click.option(flag, **settings)(decorated)
    return decorated


def chunks_with_progress(source: Source, verb: str) -> Iterator[Recording]:
    with progress() as bars:
        task = bars.add_task(f"{verb} {source.name}", total=1.0)
        for chunk in source.chunks():
            yield chunk
            bars.update(task, completed=source.share_read)
