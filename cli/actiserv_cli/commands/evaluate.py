"""`actiserv evaluate`"""

from dataclasses import asdict
from pathlib import Path

import click
from joblib import cpu_count
from rich.table import Column, Table

from actiserv import InputError
from actiserv_cli.arguments.studies import open_study
from actiserv_cli.arguments.training import family_option, seed_option, sensors_option
from actiserv_cli.evaluation.report import write_report
from actiserv_cli.output.console import (
    Terminal,
    err,
    held_warnings,
    json_option,
    out,
    print_json,
    progress,
    warn,
)
from actiserv_cli.output.places import files_of, require_writable_file
from actiserv_core.signal.grid import Profile
from actiserv_learning.evaluation.newcomers import FOLDS
from actiserv_learning.evaluation.run import Evaluation, evaluate
from actiserv_learning.settings import Settings


@click.command()
@click.argument("study")
@family_option
@sensors_option
@click.option(
    "--fold",
    "folds",
    type=click.IntRange(0, FOLDS - 1),
    multiple=True,
    help="Run only this fold. May be repeated.",
)
@click.option(
    "--report",
    type=click.Path(path_type=Path, dir_okay=False, writable=True),
    metavar="FILE.html",
    help="Where to write the report.  [default: STUDY-evaluation.html]",
)
@click.option(
    "--processes",
    type=click.IntRange(min=1),
    metavar="N",
    help=f"How many to run side by side.  [default: one a core, up to {FOLDS}]",
)
@click.option("--no-feedback", is_flag=True, help="Measure only enrolment, in about half the time.")
@seed_option
@json_option
def command(
    study: str,
    family: str,
    sensors: Profile | None,
    folds: tuple[int, ...],
    report: Path | None,
    processes: int | None,
    no_feedback: bool,
    seed: int,
    as_json: bool,
) -> None:
    """Measure each stage's accuracy on STUDY's held-out wearers.

    Each of four folds holds out every fourth wearer and trains on the others. A held-out wearer
    enrols with 10 s, and with 60 s, of each activity from their first visit. Their later visits
    are streamed through the model that a device would download. Then the same wearer starts again,
    and only shares that first visit unlabelled, corrects ten answers, or answers ten questions.
    """
    with held_warnings() as in_reading, progress() as bars:
        opened = open_study(study)
        report = report or Path(f"{opened.name}-evaluation.html")
        if not report.parent.is_dir():
            raise InputError(f"The folder {report.parent} does not exist. Make it first.")
        require_writable_file(report, inputs=files_of(opened, Path(study)))
        evaluation = evaluate(
            opened,
            Settings(family=family),
            sensors=sensors,
            folds=folds or range(FOLDS),
            seed=seed,
            processes=processes or min(cpu_count(), FOLDS),
            with_feedback=not no_feedback,
            watcher=Terminal(bars),
        )
    if as_json:
        print_json(asdict(evaluation) | {"warnings": in_reading + evaluation.warnings})
    else:
        _print(evaluation)
    for message in evaluation.warnings:
        warn(message)
    with report.open("w", encoding="utf-8", errors="replace") as stream:
        write_report(evaluation, stream)
    err.print(f"Confusions, each wearer and coverage are in {report}")


def _print(evaluation: Evaluation) -> None:
    out.print(
        f"{evaluation.study}: {evaluation.family}, {evaluation.sensors}. "
        f"{evaluation.windows:,} windows of {len(evaluation.stages[0].wearers)} held-out wearers."
    )
    headers = ("window", "live", "macro-F1", "worst wearer", "releases", "made worse")
    table = Table("stage", *(Column(name, justify="right") for name in headers), box=None)
    for stage in evaluation.stages:
        shares = (stage.window, stage.live, stage.macro_f1, stage.worst_wearer_live)
        counts = (stage.released, stage.made_worse) if stage.enrolment_s else ()
        table.add_row(stage.title, *(f"{share:.1%}" for share in shares), *map(str, counts))
    out.print(table)
    if evaluation.feedback:
        out.print()
        out.print(_feedback_table(evaluation))


def _feedback_table(evaluation: Evaluation) -> Table:
    headers = ("live", "errors removed", "lost over 2 points", "worst change")
    table = Table("with no enrolment", *(Column(h, justify="right") for h in headers), box=None)
    for row in evaluation.feedback:
        removed = "" if row.errors_removed is None else f"{row.errors_removed:.0%}"
        losses = str(row.lost_over_2_points), f"{100 * row.worst_change:+.1f}"
        table.add_row(row.feedback, f"{row.live:.1%}", removed, *losses)
    return table
