"""The STUDY argument of a command: a path, or the name of the demo's study."""

from pathlib import Path
from typing import get_args

import click

from actiserv_cli.output.console import warn
from actiserv_readers import shoulder
from actiserv_readers.rests import Unlabelled
from actiserv_readers.study import Study, read_study

unlabelled_option = click.option(
    "--unlabelled",
    type=click.Choice(get_args(Unlabelled)),
    default="ignore",
    show_default=True,
    help="With other, the time outside every label teaches the answer `other`.",
)


def open_study(source: str | Path) -> Study:
    return shoulder.load_study() if is_shoulder(source) else read_study(source, warn=warn)


def is_shoulder(source: str | Path) -> bool:
    """A folder or zip of the user's comes first, even one of the same name."""
    return str(source) == shoulder.NAME and not Path(source).exists()
