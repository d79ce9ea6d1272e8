from pathlib import Path

import click
from threadpoolctl import threadpool_limits

from actiserv_cli.arguments.studies import open_study
from benchmarks.device import chips as on_chips
from benchmarks.page import Table, with_table

_PAGE = Path(__file__).parents[2] / "docs" / "device.md"
_study = click.argument("study", type=click.Path(exists=True))
_write = click.option("--write", is_flag=True, help="Put the tables into docs/device.md too.")


@click.group()
def main() -> None:
    """Measure recognition on a device."""


@main.command()
@_study
@_write
def chips(study: str, write: bool) -> None:
    """Flash, RAM and instructions of the starters, on STUDY's first recording."""
    _show(on_chips.table(open_study(study)), write)


@main.command()
@_study
@click.option("--train-windows", default=2000, show_default=True, help="For every contender.")
@click.option("--recordings", type=int, help="Time only so many of the held-out recordings.")
@_write
def speed(study: str, train_windows: int, recordings: int | None, write: bool) -> None:
    """The SDK and C against TSFEL and emlearn, on the first fold of STUDY."""
    try:
        from benchmarks.device import race
    except ModuleNotFoundError as error:
        raise click.UsageError(f"{error}. See benchmarks/requirements.txt.") from None
    with threadpool_limits(1):
        _show(race.table(open_study(study), train_windows, recordings), write)


def _show(table: Table, write: bool) -> None:
    click.echo(table.markdown())
    if write:
        _PAGE.write_text(with_table(_PAGE.read_text("utf-8"), table), "utf-8")


if __name__ == "__main__":
    main()
