"""Scores a starter on files that are each named for one activity."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from actiserv_core.arrays import Bools, Names
from actiserv_core.errors import InputError
from actiserv_core.model.model import Model
from actiserv_core.model.timeline import classify
from actiserv_core.signal.recording import Recording
from actiserv_readers.study import Study

SURE = 0.8

_AT_REST = ("still", "sitting", "standing", "lying")
_RIGHT = {
    **{name: (name,) for name in ("walking", "running", "upstairs", "downstairs")},
    **{name: (name,) for name in ("cycling", "vehicle", "other")},
    **{name: (name, "still") for name in ("sitting", "standing", "lying")},
    "still": _AT_REST,
    "unworn": _AT_REST,
    "stairs": ("upstairs", "downstairs"),
}


@dataclass(frozen=True)
class FirstAnswer:
    """`answer` is the commonest smoothed one. In `reliability`, unknown windows count as 0."""

    file: str
    truth: str
    answer: str
    right: bool
    reliability: float


def truth_of(activity: str) -> str:
    return activity if activity in _RIGHT else "other"


def is_right(activity: str, answers: Names, unknown: Bools) -> Bools:
    """For what the starter has no name, the unknown flag is as good as `other`."""
    truth = truth_of(activity)
    right: Bools = np.isin(answers, _RIGHT[truth]) | (unknown & (truth == "other"))
    return right


def first_answer(recording: Recording, activity: str, *, file: str = "") -> FirstAnswer:
    timeline = classify(model := Model.starter(recording.sensors), [recording])
    answer = model.activities[np.bincount(timeline.smoothed).argmax()]
    right = is_right(activity, np.array(answer), np.array(timeline.unknown.mean() > 0.5))
    reliability = float((timeline.reliability * ~timeline.unknown).mean())
    return FirstAnswer(file, truth_of(activity), answer, bool(right), reliability)


def first_answers(study: Study) -> Iterator[FirstAnswer]:
    """A refusal is a wrong answer."""
    for entry in study.entries:
        activity = entry.spans[0].activity
        try:
            yield first_answer(study.load(entry), activity, file=entry.file)
        except InputError:
            yield FirstAnswer(entry.file, truth_of(activity), "", right=False, reliability=0.0)
