"""The figures of docs/starter.md: the starter on strangers' files, and on sources left out."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import click
import numpy as np
from threadpoolctl import threadpool_limits

from actiserv_core.signal.grid import Profile
from actiserv_learning.evaluation.first_answer import SURE, FirstAnswer, first_answers
from actiserv_learning.starter import trials
from actiserv_learning.starter.corpus import Bout, read_corpus
from actiserv_learning.starter.pool import POOL_WINDOWS, Pool
from actiserv_readers.study import read_study
from benchmarks.page import Table, with_table

_PAGE = Path(__file__).parents[1] / "docs" / "starter.md"
_ACTIVITIES = ("walking", "running", "upstairs", "downstairs", "cycling", "vehicle", "still")


def strangers(answers: Sequence[FirstAnswer]) -> Table:
    def row(title: str, some: Iterable[FirstAnswer]) -> list[str | float]:
        rights = [answer.right for answer in some]
        return [title, f"{sum(rights)} of {len(rights)}", 100 * float(np.mean(rights))]

    rows = [row("all files", answers), row("sure", (a for a in answers if a.reliability >= SURE))]
    truths = sorted({answer.truth for answer in answers})
    rows += [row(truth, (a for a in answers if a.truth == truth)) for truth in truths]
    return Table("strangers", ["", "right", "%"], rows)


def left_out(bouts: Sequence[Bout], pool: Pool, sensors: Profile) -> list[trials.Trial]:
    sources = {b.source for b in bouts if b.has_gyroscope or sensors != "accel+gyro"}
    groups = [[source] for source in sorted(sources)]
    return trials.try_left_out(pool.examples(sensors), bouts, groups, np.random.default_rng(0))


def figures(tried: Sequence[trials.Trial]) -> dict[str, float]:
    present = {activity for _, activity in trials.recalls(tried)}
    names = (*_ACTIVITIES, "sitting", "standing", "lying", "other")
    found = {"mean recall": trials.mean_recall(tried)}
    found |= {name: trials.recall_of(name, tried) for name in names if name in present}
    for (source, activity), share in trials.recalls(tried).items():
        if activity == "cycling":
            found[f"cycling: {source.partition('/')[0]}"] = share
    return {title: 100 * share for title, share in found.items()}


def postures(tried: Sequence[trials.Trial]) -> Table:
    rows: list[list[str | float | None]] = []
    for (source, placement), named in trials.postures_after_a_walk(tried).items():
        upright = [named[name] for name in ("sitting", "standing") if name in named]
        rightly, wrongly = (100 * np.mean(upright, axis=0)).tolist()
        lying = 100 * named["lying"].wrongly if "lying" in named else None
        rows.append([f"{placement}: {source.partition('/')[0]}", rightly, wrongly, lying])
    titles = ["sitting and standing, by name", "by the other's name", "lying, by either name"]
    return Table("postures", ["", *titles], sorted(rows, key=lambda row: str(row[0])))


def sources_left_out(corpus: Sequence[Path]) -> list[Table]:
    bouts = read_corpus(corpus)
    pool = Pool.draw(bouts, POOL_WINDOWS, np.random.default_rng(0))
    plain = left_out(bouts, pool, "accel")
    columns = {
        "all sources": figures(plain),
        "those with a gyroscope, unused": figures([t for t in plain if t.bout.has_gyroscope]),
        "the same, used": figures(left_out(bouts, pool, "accel+gyro")),
    }
    rows = [[title, *(c.get(title) for c in columns.values())] for title in columns["all sources"]]
    return [Table("left out", ["", *columns], rows), postures(plain)]


@click.command()
@click.argument("wild", type=click.Path(exists=True, path_type=Path))
@click.argument("corpus", nargs=-1, type=click.Path(exists=True, path_type=Path))
@click.option("--write", is_flag=True, help="Put the tables into docs/starter.md too.")
def main(wild: Path, corpus: tuple[Path, ...], write: bool) -> None:
    """Score the shipped starters on the study WILD, and new ones on each source of CORPUS."""
    with threadpool_limits(1):
        tables = [strangers(list(first_answers(read_study(wild, warn=lambda _: None))))]
        tables += sources_left_out(corpus) if corpus else []
    for table in tables:
        click.echo(table.markdown())
        if write:
            _PAGE.write_text(with_table(_PAGE.read_text("utf-8"), table), "utf-8")


if __name__ == "__main__":
    main()
