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
@click.option("--recordings", default=9, show_default=True, help="So many of its first.")
@_write
def speed(study: str, recordings: int, write: bool) -> None:
    """The starter in each language against TSFEL and emlearn, on STUDY."""
    try:
        from benchmarks.device import race
    except ModuleNotFoundError as error:
        raise click.UsageError(f"{error}. See benchmarks/requirements.txt.") from None
    with threadpool_limits(1):
        _show(race.table(open_study(study), recordings), write)


def _show(table: Table, write: bool) -> None:
    click.echo(table.markdown())
    if write:
        _PAGE.write_text(with_table(_PAGE.read_text("utf-8"), table), "utf-8")


if __name__ == "__main__":
    main()
