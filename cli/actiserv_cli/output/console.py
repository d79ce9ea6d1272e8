"""Results go to standard output; progress and warnings go to standard error."""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

import click
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from actiserv import ActiServError

out = Console(markup=False, highlight=False, emoji=False)
err = Console(markup=False, highlight=False, emoji=False, stderr=True, soft_wrap=True)

json_option = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")

Item = TypeVar("Item")

_held: ContextVar[list[str] | None] = ContextVar("held", default=None)


def print_json(document: object) -> None:
    click.echo(json.dumps(document, allow_nan=False))


def warn(message: str) -> None:
    if (held := _held.get()) is None:
        err.print(f"warning: {message}", style="yellow")
    else:
        held.append(message)


@contextmanager
def held_warnings() -> Iterator[list[str]]:
    """Warnings wait for the end of the block, so that a refusal within it stays one line."""
    held: list[str] = []
    token = _held.set(held)
    try:
        yield held
    except (ActiServError, OSError):
        held.clear()
        raise
    finally:
        _held.reset(token)
        for message in held:
            warn(message)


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


@dataclass(frozen=True)
class Terminal:
    """Watches the learning package's work."""

    bars: Progress

    def track(
        self, items: Iterable[Item], description: str, total: int | None = None
    ) -> Iterable[Item]:
        return self.bars.track(items, total, description=description)

    def warn(self, message: str) -> None:
        warn(message)
