"""Results go to standard output; progress and warnings go to standard error."""

import json

import click
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

out = Console(markup=False, highlight=False, emoji=False)
err = Console(markup=False, highlight=False, emoji=False, stderr=True, soft_wrap=True)

json_option = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")


def print_json(document: object) -> None:
    click.echo(json.dumps(document, allow_nan=False))


def warn(message: str) -> None:
    err.print(f"warning: {message}", style="yellow")


def progress() -> Progress:
    """Bars that show on a terminal only, and vanish when done."""
    return Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        console=err,
        transient=True,
        redirect_stdout=False,
        disable=not err.is_terminal,
    )
