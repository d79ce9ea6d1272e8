"""`actiserv personalize`"""

import math
from dataclasses import replace
from pathlib import Path

import click
import numpy as np
from threadpoolctl import threadpool_limits

from actiserv import InputError, Model
from actiserv_cli.arguments.studies import open_study
from actiserv_cli.arguments.training import seed_option
from actiserv_cli.output.console import (
    Terminal,
    held_warnings,
    json_option,
    out,
    print_json,
    progress,
    warn,
)
from actiserv_cli.output.places import files_of, require_writable_file
from actiserv_core.model.decisions import require_readable
from actiserv_learning.audit import Suspect, audit, without_suspects
from actiserv_learning.contexts import merge_postures
from actiserv_learning.examples import Examples
from actiserv_learning.personal import STAGES, Outcome
from actiserv_learning.studies import left_out, read_examples
from actiserv_learning.trained_folder import files_in, load_trained
from actiserv_readers.study import Study


@click.command()
@click.argument("folder", type=click.Path(path_type=Path))
@click.argument("study")
@click.option(
    "--out",
    "target",
    required=True,
    type=click.Path(path_type=Path, dir_okay=False, writable=True),
    metavar="FILE",
    help="Where to write the wearer's model.",
)
@click.option("--wearer", metavar="NAME", help="Whose model to make, if STUDY has several.")
@seed_option
@json_option
def command(
    folder: Path, study: str, target: Path, wearer: str | None, seed: int, as_json: bool
) -> None:
    """Fit the population in FOLDER to the one wearer of STUDY.

    FOLDER is what `actiserv train` wrote, or a .model file, or the word starter. A stage is kept
    only if it beats the one before on data held back from it. If none does, FILE is the base.
    """
    with held_warnings() as in_reading, progress() as bars, threadpool_limits(1):
        whole = open_study(study)
        require_writable_file(target, inputs=[*files_in(folder), *files_of(whole, Path(study))])
        opened = _of_one_wearer(whole, wearer)
        own = read_examples(opened, None, Terminal(bars))
        trained = load_trained(folder, own.sensors)
        if trained.base.sensors != "linear":
            require_readable(trained.base, own.sensors)
        suspects = audit(own, trained.base)
        stages = trained.personalize(without_suspects(own, suspects), np.random.default_rng(seed))
        outcomes = list(bars.track(stages, total=len(STAGES), description="Personalising"))
    kept = next((outcome for outcome in reversed(outcomes) if outcome.released), None)
    model, stage = (kept.model, kept.stage) if kept else (trained.base, "base")
    target.parent.mkdir(parents=True, exist_ok=True)
    model.save(target)

    warnings = [*map(_set_aside, suspects)]
    warnings += left_out(opened, own) + _not_learnt(own, model)
    if kept is None:
        warnings.append(f"No stage improved on the base model, so {target} is that model.")
    if as_json:
        about = {"model": str(target), "stage": stage, "activities": model.activities}
        figures = list(map(_figures, outcomes))
        print_json(about | {"stages": figures, "warnings": in_reading + warnings})
    else:
        for outcome in outcomes:
            out.print(_line(outcome), soft_wrap=True)
        out.print(f"Wrote {target}: {stage}, {len(model.to_bytes()):,} bytes.", soft_wrap=True)
    for message in warnings:
        warn(message)


def _set_aside(suspect: Suspect) -> str:
    part = f"{suspect.share:.0%} of it " if suspect.spans else ""
    return (
        f"{suspect.recording} is labelled {suspect.activity} but {part}looks like "
        f"{suspect.looks_like}, so {'that' if part else 'it'} was set aside. Check the label, or "
        "record it again."
    )


def _of_one_wearer(study: Study, wearer: str | None) -> Study:
    if wearer is None and len(study.wearers) == 1:
        return study
    if wearer not in study.wearers:
        found = f"no wearer {wearer}" if wearer else f"{len(study.wearers)} wearers"
        raise InputError(
            f"{study.name} has {found}, and a personal model is for one. "
            f"Name them with --wearer, such as --wearer {study.wearers[0]}."
        )
    return replace(study, entries=[entry for entry in study.entries if entry.wearer == wearer])


def _not_learnt(own: Examples, model: Model) -> list[str]:
    recorded = merge_postures(own.as_profile(model.sensors), keep=model.activities).activities
    return [
        f"The model does not know {activity}, since no stage that adds it passed its check. "
        "Record more of it."
        for activity in recorded
        if activity not in model.activities
    ]


def _figures(outcome: Outcome) -> dict[str, object]:
    keys = ("stage", "released", "reason", "accuracy", "previous_accuracy")
    return {key: getattr(outcome, key) for key in keys}


def _line(outcome: Outcome) -> str:
    if not outcome.released:
        return f"{outcome.stage:<10} held back. {outcome.reason}"
    if not outcome.checked or outcome.previous_accuracy is None:
        return f"{outcome.stage:<10} kept. {outcome.reason}"
    change = f"went from {outcome.previous_accuracy:.1%} to {outcome.accuracy:.1%}"
    if math.isclose(outcome.accuracy, outcome.previous_accuracy):
        change = f"stayed at {outcome.accuracy:.1%}, and is surer"
    return f"{outcome.stage:<10} kept. On held-back windows it {change}."
