"""The Global Trainer's learning: a population of sets, each from a subset of the wearers.

Most subsets are random, and some are of wearers who are alike.
"""

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from actiserv_core.errors import InputError, ModelError
from actiserv_core.model.model import Model, assemble
from actiserv_learning.calibration import calibrated
from actiserv_learning.checks import decide, split_in_blocks
from actiserv_learning.cleaning import without_mislabelled
from actiserv_learning.contexts import merge_postures
from actiserv_learning.examples import Examples
from actiserv_learning.families import family_named
from actiserv_learning.growing import Origin
from actiserv_learning.headers import header_for
from actiserv_learning.likeness import alike_groups
from actiserv_learning.settings import Settings

LARGEST_POPULATION = 8

_CHECK_WINDOWS = 3000
_TRIAL_WINDOWS = 3000
_TRIAL_WEARER_SHARE = 0.7


@dataclass(frozen=True)
class Candidate:
    """`score` is live accuracy on check data that the training did not see.

    `rival_score` is another set's on the same data. `alike` marks a set of wearers who are alike.
    """

    model: Model
    wearers: frozenset[str]
    score: float
    rival_score: float | None = None
    alike: bool = False


def population_size(wearer_count: int) -> int:
    """One set for up to two wearers, and one more each time that the community doubles."""
    return 1 if wearer_count < 3 else min(int(math.log2(wearer_count)) + 1, LARGEST_POPULATION)


def plan_subsets(
    wearers: Iterable[str], tried: Collection[frozenset[str]], rng: np.random.Generator
) -> list[frozenset[str]]:
    """The untried combinations for one round: everyone first, then a half to five sixths."""
    everyone = sorted(wearers)
    plan = [frozenset(everyone)] if everyone and frozenset(everyone) not in tried else []
    wanted = len(plan) + population_size(len(everyone)) - 1
    for _ in range(10 * wanted):
        if len(plan) == wanted:
            break
        size = min(math.ceil(len(everyone) * rng.uniform(1 / 2, 5 / 6)), len(everyone) - 1)
        subset = frozenset(rng.choice(everyone, size, replace=False).tolist())
        if subset not in tried and subset not in plan:
            plan.append(subset)
    return plan


def train_candidate(
    community: Examples,
    wearers: frozenset[str],
    settings: Settings,
    rng: np.random.Generator,
    *,
    origin: Origin | None = None,
    rival: Model | None = None,
    alike: bool = False,
) -> Candidate:
    """Train a set on some wearers, or grow it from `origin`. Then score it on the others.

    A set of everyone has no others, and one of wearers who are `alike` is not for the others. A
    trial set, trained on most of the data, stands in for these.
    """
    settings = replace(settings, alike=alike)

    def train(examples: Examples) -> Model:
        return origin.grow(examples, settings, rng) if origin else _train(examples, settings, rng)

    community = merge_postures(community)
    inside = np.isin(community.wearer, list(wearers))
    members = without_mislabelled(community.take(inside), rng)
    model = train(members)
    if alike or inside.all():
        trial, held_back = _trial(train, members, rng, fewest_activities=1 if origin else 2)
    else:
        trial, held_back = model, community.take(~inside)
    held_back = held_back.sample(_CHECK_WINDOWS, rng)
    decided = decide(trial, held_back)
    right = decided.live == held_back.labels(trial.activities)
    # The starter's reliability holds for strangers and all its activities, and these are a few.
    if origin is None or model.family != origin.model.family:
        model = assemble(calibrated(model.header, decided.belief, right), model.classifier)
    rival_score = None if rival is None else _live_accuracy(rival, held_back)
    return Candidate(model, wearers, float(right.mean()), rival_score, alike)


def fittest(candidates: Sequence[Candidate], wearer_count: int) -> list[Candidate]:
    """The base, which has the most wearers; the sets of alike ones; the best that beat guessing."""
    if not candidates:
        return []
    base = max(candidates, key=lambda candidate: len(candidate.wearers))
    sound = [c for c in candidates if c is not base and c.score > 1 / len(c.model.activities)]
    ranked = sorted((c for c in sound if not c.alike), key=lambda candidate: -candidate.score)
    return [base, *(c for c in sound if c.alike), *ranked[: population_size(wearer_count) - 1]]


def train_round(
    community: Examples, settings: Settings, rng: np.random.Generator
) -> Iterator[Candidate]:
    """A first round: the set of everyone, then each subset that gives a sound set."""
    everyone, alike = frozenset(community.wearers), alike_groups(community)
    yield train_candidate(community, everyone, settings, rng)
    for wearers in [*plan_subsets(everyone, {everyone, *alike}, rng), *alike]:
        try:
            yield train_candidate(community, wearers, settings, rng, alike=wearers in alike)
        except (InputError, ModelError):
            continue


def _live_accuracy(model: Model, examples: Examples) -> float:
    return float((decide(model, examples).live == examples.labels(model.activities)).mean())


def _train(examples: Examples, settings: Settings, rng: np.random.Generator) -> Model:
    if len(examples.activities) < 2:
        found = f"only {examples.activities[0]}" if len(examples) else "no labelled window"
        raise InputError(
            f"Training needs two activities or more, and the data has {found}. "
            "Record 10 s or more of each activity.",
            code="too_little_data",
        )
    header = header_for(examples, settings)
    return assemble(header, family_named(settings.family).train(examples, header, settings, rng))


def _trial(
    train: Callable[[Examples], Model],
    members: Examples,
    rng: np.random.Generator,
    *,
    fewest_activities: int,
) -> tuple[Model, Examples]:
    """Hold back wearers if there are enough, and blocks of time if not."""
    wearers = rng.permutation(members.wearers)
    inside = np.isin(members.wearer, wearers[: round(len(wearers) * _TRIAL_WEARER_SHARE)])
    fit, held_back = members.take(inside), members.take(~inside)
    if len(wearers) < 4 or len(fit.activities) < fewest_activities:
        fit, held_back = split_in_blocks(members)
    if not len(held_back) or len(fit.activities) < fewest_activities:
        raise InputError(
            f"There is too little of {', '.join(members.activities)} to hold some back as a check. "
            "Record 10 s or more of each activity.",
            code="too_little_data",
        )
    return train(fit.sample(_TRIAL_WINDOWS, rng)), held_back
