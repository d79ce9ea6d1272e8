"""What `selected` gains from unlabelled wear, where each placement counts as another wearer."""

from dataclasses import replace
from pathlib import Path

import click
import numpy as np
from threadpoolctl import threadpool_limits

from actiserv_learning.evaluation.newcomers import FOLDS, fold_of
from actiserv_learning.evaluation.protocol import HeldOut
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


def measure(path: Path) -> Table:
    people, rows = read_study(path, warn=lambda _: None), rows_by_file(path)
    entries = [replace(e, wearer=f"{e.wearer}/{rows[e.file]['placement']}") for e in people.entries]
    study = replace(people, entries=entries)
    examples, answers = read_examples(study, None), {}
    for fold in range(FOLDS):
        # Both of a person's placements are held out together.
        held_out = [w for w in study.wearers if w.split("/")[0] in fold_of(people.wearers, fold)]
        community = examples.take(~np.isin(examples.wearer, held_out))
        rng = np.random.default_rng([0, fold])
        base, *sets = (
            train_candidate(community, wearers, Settings(), rng).model
            for wearers in [frozenset(community.wearers), *alike_groups(community)]
        )
        for name in held_out:
            wearer = HeldOut.load(study, name, examples.sensors)
            wear = replace(wearer.day, activity=np.full(len(wearer.day), UNLABELLED))
            selected = best_fitting(base, sets, Examples.empty(examples.sensors), wear)
            for placement in ("all", name.split("/")[1]):
                found = wearer.answers(base), wearer.answers(selected), selected is not base
                answers.setdefault(placement, []).append(found)
    lines = []
    for placement, found in answers.items():
        before, after, moved = zip(*found, strict=True)
        lines.append([placement, percent(before), percent(after), f"{sum(moved)} of {len(moved)}"])
    return Table("selection", ["", "base", "selected", "wearers who get another set"], lines)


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
