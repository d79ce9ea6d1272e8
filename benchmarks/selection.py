"""What `selected` gains from unlabelled wear, where each placement counts as another wearer."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import click
import numpy as np
from threadpoolctl import threadpool_limits

from actiserv import Model
from actiserv_learning.evaluation.newcomers import FOLDS, fold_of
from actiserv_learning.evaluation.protocol import Answers, HeldOut
from actiserv_learning.examples import Examples
from actiserv_learning.likeness import alike_groups, best_fitting
from actiserv_learning.population import train_candidate
from actiserv_learning.settings import Settings
from actiserv_learning.starter.corpus import rows_by_file
from actiserv_learning.studies import read_examples
from actiserv_learning.wear.reading import UNLABELLED
from actiserv_readers.study import read_study
from benchmarks.accuracy.folds import percent
from benchmarks.page import Table, with_table

_PAGE = Path(__file__).parents[1] / "docs" / "accuracy.md"
_SEEDS = range(4)


class Selected(NamedTuple):
    """One held-out wearer's answers, from the base and from the set that was selected."""

    seed: int
    placement: str
    before: Answers
    after: Answers
    moved: bool


def try_selection(path: Path) -> Iterator[Selected]:
    people, rows = read_study(path, warn=lambda _: None), rows_by_file(path)
    entries = [replace(e, wearer=f"{e.wearer}/{rows[e.file]['placement']}") for e in people.entries]
    study = replace(people, entries=entries)
    examples = read_examples(study, None)
    for fold in range(FOLDS):
        # Both of a person's placements are held out together.
        names = [w for w in study.wearers if w.split("/")[0] in fold_of(people.wearers, fold)]
        community = examples.take(~np.isin(examples.wearer, names))
        held_out = [HeldOut.load(study, name, examples.sensors) for name in names]
        for seed in _SEEDS:
            base, *sets = _sets_of(community, np.random.default_rng([seed, fold]))
            for wearer in held_out:
                wear = replace(wearer.day, activity=np.full(len(wearer.day), UNLABELLED))
                chosen = best_fitting(base, sets, Examples.empty(examples.sensors), wear)
                answers = wearer.answers(base), wearer.answers(chosen)
                yield Selected(seed, wearer.name.split("/")[1], *answers, chosen is not base)


def _sets_of(community: Examples, rng: np.random.Generator) -> Iterator[Model]:
    yield train_candidate(community, frozenset(community.wearers), Settings(), rng).model
    for wearers in alike_groups(community):
        yield train_candidate(community, wearers, Settings(), rng, alike=True).model


def measure(path: Path) -> Table:
    tried, lines = list(try_selection(path)), []
    for placement in ("all", *sorted({one.placement for one in tried})):
        some = [one for one in tried if placement in ("all", one.placement)]
        by_seed = [_live([one for one in some if one.seed == seed]) for seed in _SEEDS]
        gains = ", ".join(f"{after - before:+.1f}" for before, after in by_seed)
        moved = 100 * float(np.mean([one.moved for one in some]))
        lines.append([placement, *_live(some), gains, moved])
    titles = ["", "base", "selected", "the gain with each seed", "wearers who get another set, %"]
    return Table("selection", titles, lines)


def _live(tried: Sequence[Selected]) -> tuple[float, float]:
    return percent(one.before for one in tried), percent(one.after for one in tried)


@click.command(help=__doc__)
@click.argument("study", type=click.Path(exists=True, path_type=Path))
@click.option("--write", is_flag=True, help="Put the table into docs/accuracy.md too.")
def main(study: Path, write: bool) -> None:
    with threadpool_limits(1):
        table = measure(study)
    click.echo(table.markdown())
    if write:
        _PAGE.write_text(with_table(_PAGE.read_text("utf-8"), table), "utf-8")


if __name__ == "__main__":
    main()
