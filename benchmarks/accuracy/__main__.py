from importlib import import_module
from pathlib import Path

import click
from threadpoolctl import threadpool_limits

from benchmarks.accuracy.folds import folds_of
from benchmarks.page import Table, with_table

_PAGE = Path(__file__).parents[2] / "docs" / "accuracy.md"
_PARTS = (
    "stages",
    "feedback",
    "first_days",
    "rests",
    "peers",
    "devices",
    "mistakes",
    "unknown",
    "cost",
)


@click.command()
@click.argument("studies", nargs=-1, required=True)
@click.option("--part", "parts", multiple=True, required=True, type=click.Choice(_PARTS))
@click.option("--write", is_flag=True, help="Put the tables into docs/accuracy.md too.")
def main(studies: tuple[str, ...], parts: tuple[str, ...], write: bool) -> None:
    """Print a table for each part, with a column for each of STUDIES."""
    # The peers' libraries are installed only where that part is run.
    measures = {part: import_module(f"benchmarks.accuracy.{part}").measure for part in parts}
    found: dict[str, dict[str, dict[str, float | str]]] = {part: {} for part in parts}
    for study in studies:
        folds = folds_of(study)
        for part, measure in measures.items():
            with threadpool_limits(1):
                rows = found[part][folds[0].study.name] = measure(folds)
            click.echo(f"{folds[0].study.name}, {part}: {rows}", err=True)
    for part, columns in found.items():
        titles = dict.fromkeys(title for rows in columns.values() for title in rows)
        lines = [[title, *(rows.get(title) for rows in columns.values())] for title in titles]
        table = Table(part, ["", *columns], lines)
        click.echo(table.markdown())
        if write:
            _PAGE.write_text(with_table(_PAGE.read_text("utf-8"), table), "utf-8")


if __name__ == "__main__":
    main()
