"""`actiserv train`"""

from dataclasses import asdict
from pathlib import Path

import click
import numpy as np
from threadpoolctl import threadpool_limits

from actiserv_cli.arguments.studies import open_study, unlabelled_option
from actiserv_cli.arguments.training import family_option, seed_option, sensors_option
from actiserv_cli.output.console import (
    Terminal,
    held_warnings,
    json_option,
    out,
    print_json,
    progress,
    warn,
)
from actiserv_cli.output.places import require_writable_folder
from actiserv_core.signal.grid import Profile
from actiserv_learning.dropped_labels import describe_dropped, dropped_labels
from actiserv_learning.likeness import alike_groups
from actiserv_learning.offline import Trained
from actiserv_learning.population import population_size, train_round
from actiserv_learning.settings import Settings
from actiserv_learning.studies import left_out, read_examples
from actiserv_learning.trained_folder import BASE, save_trained
from actiserv_readers.rests import Unlabelled, with_unlabelled


@click.command()
@click.argument("study")
@click.option(
    "--out",
    "folder",
    required=True,
    type=click.Path(path_type=Path, file_okay=False, writable=True),
    metavar="FOLDER",
    help="Where to write base.model and the population.",
)
@family_option
@sensors_option
@click.option(
    "--max-features",
    type=click.IntRange(min=1),
    metavar="N",
    help="Read only so many features, chosen by forward selection, for a smaller model.",
)
@unlabelled_option
@seed_option
@json_option
def command(
    study: str,
    folder: Path,
    family: str,
    sensors: Profile | None,
    max_features: int | None,
    unlabelled: Unlabelled,
    seed: int,
    as_json: bool,
) -> None:
    """Train a base model and its population from STUDY, with no server.

    STUDY is a folder or zip with labels.csv, or with a folder of recordings for each activity.
    FOLDER also gets a sample of the study's windows, community.npz, for `actiserv personalize`:
    share it only as you would share the recordings.
    """
    require_writable_folder(folder)
    with held_warnings() as in_reading, progress() as bars, threadpool_limits(1):
        opened, rng = with_unlabelled(open_study(study), unlabelled), np.random.default_rng(seed)
        examples = read_examples(opened, sensors, Terminal(bars))
        sets = train_round(examples, Settings(family=family, max_features=max_features), rng)
        total = population_size(len(examples.wearers)) + len(alike_groups(examples))
        candidates = list(bars.track(sets, total=total, description="Training"))
        trained = Trained.from_round(candidates, examples, rng)
        dropped = dropped_labels(examples, seed)
        save_trained(trained, folder)
    base, wearers = trained.base, len(examples.wearers)
    warnings = left_out(opened, examples) + describe_dropped(dropped)
    if merged := ", ".join(sorted(set(examples.activities) - set(base.activities))):
        warnings.append(f"Without gravity, postures look alike: the model calls {merged} still.")
    for message in warnings:
        warn(message)
    figures = {
        "model": str(folder / BASE),
        "family": base.family,
        "sensors": base.sensors,
        "activities": base.activities,
        "bytes": len(base.to_bytes()),
        "wearers": wearers,
        "windows": len(examples),
        "sets": 1 + len(trained.population),
        "check_accuracy": candidates[0].score,
        "dropped_labels": list(map(asdict, dropped)),
        "warnings": in_reading + warnings,
    }
    if as_json:
        print_json(figures)
        return
    out.print(
        f"Wrote {folder / BASE}: {base.family}, {base.sensors}, {len(base.to_bytes()):,} bytes.\n"
        f"Activities: {', '.join(base.activities)}\n"
        f"Wearers: {wearers}. Windows: {len(examples):,}. Sets: {figures['sets']}.\n"
        f"A trial set was right on {candidates[0].score:.1%} of the windows held back from it.",
        soft_wrap=True,
    )
