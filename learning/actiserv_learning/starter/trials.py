"""Starters that have not seen a source, and their answers to it."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import NamedTuple

import numpy as np

from actiserv_core.arrays import Bools, Counts, Ints, Names
from actiserv_core.model.decisions import Decider
from actiserv_core.model.model import Model, assemble
from actiserv_core.signal.grid import HOP, Profile
from actiserv_learning.calibration import calibrated
from actiserv_learning.evaluation.first_answer import is_right, truth_of
from actiserv_learning.examples import Examples
from actiserv_learning.gravity import without_gravity
from actiserv_learning.starter.corpus import Bout
from actiserv_learning.starter.labels import POSTURES, kind_of
from actiserv_learning.starter.pool import without_sources
from actiserv_learning.starter.training import train_starter

_MOST_WINDOWS = 47  # a minute of each bout
_FEWEST_WINDOWS = 20
_WALK_WINDOWS = 12
_CALIBRATING_WINDOWS = 300


@dataclass(frozen=True, eq=False)
class Trial:
    """The live answers to one bout alone and, for a posture, to the same after a walk."""

    bout: Bout
    answers: Names
    right: Bools
    belief: Ints
    after_a_walk: Names | None


class Named(NamedTuple):
    """The shares of a posture's windows that get its name, and that get another posture's."""

    rightly: float
    wrongly: float


def try_left_out(
    examples: Examples,
    bouts: Sequence[Bout],
    groups: Iterable[Collection[str]],
    rng: np.random.Generator,
) -> list[Trial]:
    """Leave out each group of sources in turn."""
    trials: list[Trial] = []
    for sources in groups:
        model = train_starter(without_sources(examples, sources), rng)
        trials += try_bouts(model, [bout for bout in bouts if bout.source in sources])
    return trials


def try_bouts(model: Model, bouts: Iterable[Bout]) -> Iterator[Trial]:
    usable = [bout for bout in bouts if bout.has_gyroscope or model.sensors != "accel+gyro"]
    names, walks = np.array(model.activities), _walks_before(usable)
    for bout in usable:
        windows, after_a_walk = _windows(bout, model.sensors), None
        decided = Decider(model)(windows)
        right = is_right(bout.activity, names[decided.live], decided.unknown)
        if bout in walks:
            decide, walk = Decider(model), _windows(walks[bout], model.sensors)
            decide(walk[max(len(walk) - _WALK_WINDOWS, 0) // 2 :][:_WALK_WINDOWS])
            after_a_walk = names[decide(windows).live]
        yield Trial(bout, names[decided.live], right, decided.belief, after_a_walk)


def _walks_before(bouts: Iterable[Bout]) -> dict[Bout, Bout]:
    """For each posture, a walk of the same wearer and placement.

    They are paired in order, since a source with a device on either side lists those in turn.
    """
    series = defaultdict(list)
    for bout in bouts:
        series[bout.activity, (bout.source, bout.wearer, bout.placement)].append(bout)
    return {
        rest: walk
        for (activity, device), rests in series.items()
        if activity in POSTURES
        for rest, walk in zip(rests, cycle(series.get(("walking", device), ())))
    }


def dealt_into(count: int, bouts: Iterable[Bout]) -> list[list[str]]:
    """Groups of sources. Those with a rare activity are dealt first, so no group has it all."""
    sources: dict[str, set[str]] = defaultdict(set)
    for bout in bouts:
        sources[kind_of(bout)].add(bout.source)
    groups: list[list[str]] = [[] for _ in range(count)]
    for having in sorted(sources.values(), key=len):
        for source in sorted(having.difference(*groups)):
            min(groups, key=lambda g: (len(having.intersection(g)), len(g))).append(source)
    return groups


def calibrated_on(model: Model, trials: Sequence[Trial], rng: np.random.Generator) -> Model:
    """A source counts by the root of its number of activities, or studies would drown the walks."""
    groups, parts = _grouped(trials), []
    activities = Counter(source for source, _ in groups)
    for (source, _), group in groups.items():
        right = np.concatenate([trial.right for trial in group])
        rows = rng.permutation(len(right))[:_CALIBRATING_WINDOWS]
        weight = _CALIBRATING_WINDOWS / max(len(rows), _FEWEST_WINDOWS) / activities[source] ** 0.5
        belief = np.concatenate([trial.belief for trial in group])
        parts.append((belief[rows], right[rows], np.full(len(rows), weight)))
    header = calibrated(model.header, *map(np.concatenate, zip(*parts, strict=True)))
    return assemble(header, model.classifier)


def recalls(trials: Iterable[Trial]) -> dict[tuple[str, str], float]:
    """By source and activity, where there is half a minute of it."""
    rights = {key: np.concatenate([t.right for t in ts]) for key, ts in _grouped(trials).items()}
    return {key: float(r.mean()) for key, r in rights.items() if len(r) >= _FEWEST_WINDOWS}


def recall_of(activity: str, trials: Iterable[Trial]) -> float:
    """The mean over the sources that have it."""
    return float(np.mean([r for (_, name), r in recalls(trials).items() if name == activity]))


def mean_recall(trials: Iterable[Trial]) -> float:
    """Over each source's activities, and then over the sources."""
    by_source = defaultdict(list)
    for (source, _), recall in recalls(trials).items():
        by_source[source].append(recall)
    return float(np.mean([np.mean(each) for each in by_source.values()]))


def postures_after_a_walk(trials: Iterable[Trial]) -> dict[tuple[str, str], dict[str, Named]]:
    """By source and placement, and then by posture."""
    answers: dict[tuple[str, str, str], list[str]] = defaultdict(list)
    for trial in trials:
        if trial.after_a_walk is not None:
            bout = trial.bout
            answers[bout.source, bout.placement, bout.activity] += trial.after_a_walk.tolist()
    named: dict[tuple[str, str], dict[str, Named]] = defaultdict(dict)
    for (source, placement, posture), given in sorted(answers.items()):
        rightly = float(np.isin(given, [posture]).mean())
        wrongly = float(np.isin(given, POSTURES).mean()) - rightly
        named[source, placement][posture] = Named(rightly, wrongly)
    return named


def _grouped(trials: Iterable[Trial]) -> dict[tuple[str, str], list[Trial]]:
    groups = defaultdict(list)
    for trial in trials:
        groups[trial.bout.source, truth_of(trial.bout.activity)].append(trial)
    return groups


def _windows(bout: Bout, sensors: Profile) -> Counts:
    halves = bout.counts.reshape(-1, HOP, bout.counts.shape[1])[: _MOST_WINDOWS + 1]
    windows = np.concatenate([halves[:-1], halves[1:]], axis=1)
    return without_gravity(windows) if sensors == "linear" else windows
