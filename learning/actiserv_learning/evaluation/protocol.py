"""Holds out every fourth wearer, enrols them, and streams their later visits through each stage."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple, Self

import numpy as np
from threadpoolctl import threadpool_limits

from actiserv_core.arrays import Bools, Floats, Names
from actiserv_core.model.fixed import ONE
from actiserv_core.model.model import Model
from actiserv_core.signal.grid import Profile
from actiserv_core.signal.recording import Recording, Span
from actiserv_core.signal.windows import cut_windows
from actiserv_learning.audit import audit, without_suspects
from actiserv_learning.checks import decide
from actiserv_learning.contexts import merge_postures
from actiserv_learning.evaluation.day import day_of
from actiserv_learning.evaluation.newcomers import Labelled, load_newcomer
from actiserv_learning.examples import Examples, features_of
from actiserv_learning.offline import Trained
from actiserv_learning.population import train_round
from actiserv_learning.settings import Settings
from actiserv_learning.wear.reading import UNLABELLED
from actiserv_readers.study import Study

ENROLMENTS_S = (10, 60)


class Answers(NamedTuple):
    """One row for each labelled window of a wearer's later visits."""

    truth: Names
    window: Names
    live: Names
    reliability: Floats
    unknown: Bools

    @property
    def accuracy(self) -> float:
        return float((self.live == self.truth).mean())


@dataclass(frozen=True)
class Trial:
    """The release in force for one wearer after one stage. `before` is the accuracy until then."""

    wearer: str
    stage: str
    enrolment_s: int
    released: bool
    before: float
    answers: Answers
    model_bytes: int


@dataclass(frozen=True)
class HeldOut:
    """`later` holds every window of the later visits, labelled or not, as a device sees them.

    So does `first` for the first visit, and `day` for its labelled time in shuffled bouts.
    """

    name: str
    enrolments: dict[int, Examples]
    later: Examples
    one_visit: bool
    first: Examples
    day: Examples

    @classmethod
    def load(cls, study: Study, wearer: str, sensors: Profile) -> Self:
        study = replace(study, load=cache(study.load))
        newcomers = {seconds: load_newcomer(study, wearer, seconds) for seconds in ENROLMENTS_S}
        enrolments = {s: _enrolled(n.enrolment, wearer, sensors) for s, n in newcomers.items()}
        newcomer = newcomers[ENROLMENTS_S[0]]
        later = _all_streamed(newcomer.later, wearer, sensors)
        day = _all_streamed(day_of(newcomer.first, np.random.default_rng(0)), wearer, sensors)
        # The whole of an only visit would hold the windows that are scored.
        first = day if newcomer.one_visit else _all_streamed(newcomer.first, wearer, sensors)
        return cls(wearer, enrolments, later, newcomer.one_visit, first, day)

    @property
    def can_be_scored(self) -> bool:
        return bool((self.later.activity != UNLABELLED).any())

    def answers(self, model: Model) -> Answers:
        decided, names = decide(model, self.later), np.array(model.activities)
        truth = merge_postures(self.later, keep=[*model.activities, UNLABELLED]).activity
        every = [truth, names[decided.window], names[decided.live], decided.reliability / ONE]
        return Answers(*(column[truth != UNLABELLED] for column in [*every, decided.unknown]))


def train_community(community: Examples, settings: Settings, rng: np.random.Generator) -> Trained:
    with threadpool_limits(1):
        return Trained.from_round(train_round(community, settings, rng), community, rng)


def try_wearer(trained: Trained, wearer: HeldOut, rng: np.random.Generator) -> list[Trial]:
    with threadpool_limits(1):
        answers = wearer.answers(trained.base)
        size = len(trained.base.to_bytes())
        base = Trial(wearer.name, "base", 0, False, answers.accuracy, answers, size)
        return [
            base,
            *(t for s in wearer.enrolments for t in _stages(trained, wearer, base, s, rng)),
        ]


def _stages(
    trained: Trained, wearer: HeldOut, trial: Trial, seconds: int, rng: np.random.Generator
) -> Iterator[Trial]:
    own = wearer.enrolments[seconds]
    for outcome in trained.personalize(without_suspects(own, audit(own, trained.base)), rng):
        before, answers, size = trial.answers.accuracy, trial.answers, trial.model_bytes
        if outcome.released:
            answers, size = wearer.answers(outcome.model), len(outcome.model.to_bytes())
        trial = Trial(wearer.name, outcome.stage, seconds, outcome.released, before, answers, size)
        yield trial


def _enrolled(pieces: list[tuple[str, Recording]], wearer: str, sensors: Profile) -> Examples:
    parts = [
        Examples.from_recording(piece, [Span(activity)], wearer=wearer, name=str(number))
        for number, (activity, piece) in enumerate(pieces)
    ]
    return Examples.concat(parts).as_profile(sensors) if parts else Examples.empty(sensors)


def _all_streamed(visits: list[Labelled], wearer: str, sensors: Profile) -> Examples:
    parts = [_streamed(visit, wearer, number) for number, visit in enumerate(visits)]
    return Examples.concat(parts).as_profile(sensors) if parts else Examples.empty(sensors)


def _streamed(visit: Labelled, wearer: str, number: int) -> Examples:
    """Each stretch is named as a recording of its own, since a gap resets a device's belief."""
    windows, sensors = cut_windows(visit.recording), visit.recording.sensors
    return Examples(
        sensors=sensors,
        windows=windows.counts,
        features=features_of(windows.counts, sensors),
        activity=windows.labels(visit.spans),
        wearer=np.full(len(windows), wearer),
        recording=np.array([f"{number}.{stretch}" for stretch in windows.first.cumsum()], str),
        start_s=windows.start_s,
    )
