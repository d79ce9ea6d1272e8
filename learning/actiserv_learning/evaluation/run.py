"""Runs the protocol's folds, side by side on the machine's cores."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from joblib import Parallel, delayed

from actiserv_core.errors import InputError
from actiserv_core.signal.grid import Profile
from actiserv_learning.evaluation.feedback import FeedbackFigures, summarise_feedback, try_feedback
from actiserv_learning.evaluation.figures import StageFigures, summarise
from actiserv_learning.evaluation.newcomers import fold_of
from actiserv_learning.evaluation.protocol import HeldOut, train_community, try_wearer
from actiserv_learning.examples import Examples
from actiserv_learning.offline import Trained
from actiserv_learning.progress import UNWATCHED, Watcher
from actiserv_learning.settings import Settings
from actiserv_learning.studies import left_out, read_examples
from actiserv_readers.study import Study


@dataclass(frozen=True)
class Evaluation:
    study: str
    family: str
    sensors: Profile
    folds: list[int]
    activities: list[str]
    windows: int
    stages: list[StageFigures]
    feedback: list[FeedbackFigures]
    warnings: list[str]


def evaluate(
    study: Study,
    settings: Settings,
    *,
    sensors: Profile | None,
    folds: Sequence[int],
    seed: int,
    processes: int,
    with_feedback: bool = True,
    watcher: Watcher = UNWATCHED,
) -> Evaluation:
    """The figures do not depend on the number of processes."""
    if len(study.wearers) < 2:
        raise InputError(
            f"{study.name} has one wearer, and accuracy is measured on wearers who are held out. "
            "Add another, or use `actiserv train`, which holds back blocks of time.",
            code="too_little_data",
        )
    fold_by_name = {name: fold for fold in folds for name in fold_of(study.wearers, fold)}
    if not fold_by_name:
        raise InputError(
            f"{study.name} has {len(study.wearers)} wearers, so fold {min(folds)} is empty. "
            f"Choose one below {len(study.wearers)}.",
            code="too_little_data",
        )
    examples = read_examples(study, sensors, watcher)
    everyone = [
        HeldOut.load(study, name, examples.sensors)
        for name in watcher.track(fold_by_name, description="Enrolling")
    ]
    if not (wearers := [wearer for wearer in everyone if wearer.can_be_scored]):
        raise InputError(
            f"{study.name} leaves no labelled window to score after enrolment. "
            "Record a second visit, or for longer.",
            code="too_little_data",
        )
    used = sorted({fold_by_name[wearer.name] for wearer in wearers})
    with Parallel(processes, return_as="generator", max_nbytes=None) as parallel:
        rounds = parallel(
            delayed(_train_fold)(
                fold,
                examples.take(~np.isin(examples.wearer, fold_of(study.wearers, fold))),
                settings,
                np.random.default_rng([seed, fold]),
            )
            for fold in used
        )
        done = watcher.track(rounds, total=len(used), description="Training")
        trained = dict(zip(used, done, strict=True))
        tried = parallel(
            delayed(try_wearer)(
                trained[fold_by_name[wearer.name]],
                wearer,
                np.random.default_rng([seed, 0, study.wearers.index(wearer.name)]),
            )
            for wearer in wearers
        )
        each = watcher.track(tried, total=len(wearers), description="Personalising")
        stages = summarise(trial for trials in each for trial in trials)
        given = parallel(
            delayed(try_feedback)(
                trained[fold_by_name[wearer.name]],
                wearer,
                np.random.default_rng([seed, 1, study.wearers.index(wearer.name)]),
            )
            for wearer in (wearers if with_feedback else [])
        )
        feedback = summarise_feedback(
            watcher.track(given, total=len(wearers) * with_feedback, description="Feedback")
        )
    confusion = stages[0].confusion
    return Evaluation(
        study=study.name,
        family=settings.family,
        sensors=examples.sensors,
        folds=used,
        activities=list(confusion),
        windows=sum(sum(row.values()) for row in confusion.values()),
        stages=stages,
        feedback=feedback,
        warnings=left_out(study, examples) + _warnings(everyone),
    )


def _train_fold(
    fold: int, others: Examples, settings: Settings, rng: np.random.Generator
) -> Trained:
    try:
        return train_community(others, settings, rng)
    except InputError as error:
        raise InputError(f"Without the wearers of fold {fold}: {error}", code=error.code) from error


def _warnings(wearers: list[HeldOut]) -> list[str]:
    found = []
    if once := sum(wearer.one_visit for wearer in wearers):
        found.append(
            f"{once} of {len(wearers)} wearers have one visit. They enrol from the first half of "
            "each label and are scored on the second, which flatters personal models."
        )
    if unscored := [wearer.name for wearer in wearers if not wearer.can_be_scored]:
        found.append(f"No labelled window is left to score for {', '.join(unscored)}.")
    return found
