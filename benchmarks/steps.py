"""The figures of docs/steps.md: counted steps against those of the recordings' owners."""

from collections.abc import Sequence
from pathlib import Path

import click
import numpy as np
from threadpoolctl import threadpool_limits

from actiserv import Model
from actiserv_learning.starter.corpus import read_corpus
from actiserv_learning.starter.pool import POOL_WINDOWS, Pool, without_sources
from actiserv_learning.starter.training import train_starter
from benchmarks.page import Table, with_table
from rig.steps import OXFORD, PEBBLE, Walk, errors, nameless, read_walks, skipping_to

_PAGE = Path(__file__).parents[1] / "docs" / "steps.md"
_IN_CORPUS = {OXFORD: "oxford-steps", PEBBLE: "pebble"}
_COLUMNS = ["", "Oxford, % off", "Pebble, % off", "false steps a minute"]


def strangers(pool: Pool, walks: Sequence[Walk]) -> dict[str, Model]:
    """For each source, a starter trained without it. The small ones are shared out between two."""
    small = sorted({walk.source for walk in walks} - {OXFORD, PEBBLE})
    examples, models = pool.examples("accel"), {}
    for sources in ([OXFORD, *small[::2]], [PEBBLE, *small[1::2]]):
        names = [_IN_CORPUS.get(source, source) for source in sources]
        if unknown := set(names) - set(pool.source):
            raise click.UsageError(f"CORPUS has no source called {', '.join(sorted(unknown))}.")
        model = train_starter(without_sources(examples, names), np.random.default_rng(0))
        models |= dict.fromkeys(sources, model)
    return models


def table(walks: Sequence[Walk], accel: dict[str, Model]) -> Table:
    unnamed = nameless(Model.starter("accel"))
    cases = {
        "All recordings": (walks, accel.get),
        "those that chose the settings": ([w for w in walks if not w.held_out], accel.get),
        "the others": ([w for w in walks if w.held_out], accel.get),
        "All, skipping to 12.5 Hz": ([skipping_to(12.5, walk) for walk in walks], accel.get),
        "All, gravity removed, the shipped starter": (walks, lambda _: Model.starter("linear")),
        "All, with a model that names no gait": (walks, lambda _: unnamed),
    }
    rows = [[title, *errors(*case)] for title, case in cases.items()]
    return Table("steps", _COLUMNS, rows)


@click.command()
@click.argument("steps", type=click.Path(exists=True, path_type=Path))
@click.argument("corpus", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option("--write", is_flag=True, help="Put the table into docs/steps.md too.")
def main(steps: Path, corpus: tuple[Path, ...], write: bool) -> None:
    """Count the steps in STEPS, with starters trained on CORPUS less each recording's source."""
    walks = read_walks(steps)
    with threadpool_limits(1):
        pool = Pool.draw(read_corpus(corpus), POOL_WINDOWS, np.random.default_rng(0))
        found = table(walks, strangers(pool, walks))
    click.echo(found.markdown())
    if write:
        _PAGE.write_text(with_table(_PAGE.read_text("utf-8"), found), "utf-8")


if __name__ == "__main__":
    main()
