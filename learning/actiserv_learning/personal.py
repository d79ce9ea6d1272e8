"""The Personal Trainer's learning: `selected`, `masked` and `retrained`, each behind a check."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from actiserv_core.errors import InputError
from actiserv_core.model.model import Model, assemble
from actiserv_learning.checks import Check, check, split_in_blocks
from actiserv_learning.contexts import merge_postures
from actiserv_learning.examples import Examples
from actiserv_learning.families import family_named
from actiserv_learning.genetic import evolve_mask
from actiserv_learning.headers import header_for
from actiserv_learning.settings import Settings

Stage: TypeAlias = Literal["selected", "masked", "retrained"]
STAGES: tuple[Stage, ...] = ("selected", "masked", "retrained")

_UNRECORDED_WINDOWS = 300
_MOST_FORGOTTEN = 0.1
_LEAD_IF_UNRECORDED = 0.03
# The base has seen the most wearers. A set that only just beats it on one visit loses on the next.
_SELECTED_LOSS_SHARE = 0.7
_SELECTED_LEAD = 0.02


@dataclass(frozen=True)
class Outcome:
    """What became of one stage. Accuracies are on the wearer's held-back windows."""

    stage: Stage
    model: Model
    parent: Model
    released: bool
    reason: str
    accuracy: float = 0.0
    previous_accuracy: float = 0.0
    fitness: tuple[float, ...] = ()
    confusion: dict[str, dict[str, int]] = field(default_factory=dict)


class _Made(NamedTuple):
    model: Model
    fitness: tuple[float, ...] = ()


def personalize(
    own: Examples,
    *,
    base: Model,
    population: Sequence[Model],
    community: Examples,
    current: Model | None,
    settings: Settings,
    rng: np.random.Generator,
) -> Iterator[Outcome]:
    """Yield each stage as soon as it is ready. `current` is the release that the wearer holds."""
    own = merge_postures(own.as_profile(base.sensors), keep=base.activities)
    community = merge_postures(community.as_profile(base.sensors), keep=base.activities)
    community = community.take(np.isin(community.activity, [*base.activities, *own.activities]))
    ladder = _Ladder(own, base, current, community, rng)
    trainer = _Trainer(base, population, community, settings, rng)
    selected = ladder.climb("selected", trainer.select, base)
    parent = ladder.best
    yield replace(selected, parent=selected.model)
    yield ladder.climb("masked", lambda examples: trainer.mask(parent, examples), parent)
    yield ladder.climb("retrained", lambda examples: trainer.retrain(parent, examples), parent)


@dataclass(frozen=True)
class _Trainer:
    base: Model
    population: Sequence[Model]
    community: Examples
    settings: Settings
    rng: np.random.Generator

    def select(self, own: Examples) -> _Made:
        # A set from a few wearers may lack an activity, and nobody should lose one.
        sets = [m for m in self.population if set(m.activities) >= set(self.base.activities)]
        base = check(self.base, own)
        better = [
            (found.loss_bits, number)
            for number, found in enumerate(check(model, own) for model in sets)
            if found.loss_bits < _SELECTED_LOSS_SHARE * base.loss_bits
            and found.accuracy > base.accuracy + _SELECTED_LEAD
        ]
        return _Made(sets[min(better)[1]] if better else self.base)

    def mask(self, model: Model, own: Examples) -> _Made:
        problem = family_named(model.family).mask_problem(model, own, self.community, self.rng)
        if problem is None:
            raise InputError(f"The {model.family} family takes no mask.")
        evolved = evolve_mask(problem, self.rng)
        return _Made(replace(model, mask_bits=evolved.mask), evolved.fitness)

    def retrain(self, parent: Model, own: Examples) -> _Made:
        header = header_for(own, self.settings, parent=parent.header)
        family = family_named(parent.family)
        classifier = family.retrain(parent, own, self.community, header, self.settings, self.rng)
        model = assemble(header, classifier)
        return _Made(model) if classifier.mask_shape is None else self.mask(model, own)


class _Ladder:
    """Judges each stage against the best one before it.

    A stage is made twice: without the held-back blocks to be judged on them and, if it passes,
    from all the wearer's data to be released.
    """

    def __init__(
        self,
        own: Examples,
        base: Model,
        current: Model | None,
        community: Examples,
        rng: np.random.Generator,
    ) -> None:
        self.best = base
        self._own, self._base = own, base
        self._earlier = None if current is None or current.name == base.name else current
        self._fit, self._held_back = split_in_blocks(own)
        self._to_beat = check(base, self._held_back) if len(self._held_back) else None
        unrecorded = community.take(~np.isin(community.activity, own.activities))
        self._unrecorded = unrecorded.sample(_UNRECORDED_WINDOWS, rng)

    def climb(self, stage: Stage, make: Callable[[Examples], _Made], parent: Model) -> Outcome:
        if self._to_beat is None:
            reason = (
                "There is too little data to check a model. Record 10 s or more of an activity."
            )
            return Outcome(stage, parent, parent, released=False, reason=reason)
        before = self._to_beat
        try:
            made = make(self._fit)
            score = check(made.model, self._held_back)
            if score.beats(before):
                made = make(self._own)
            objection = self._objection(made.model, score, before)
        except InputError as error:
            made, score, objection = _Made(parent), before, str(error)
        if objection is None:
            self.best, self._to_beat = made.model, score
            objection = self._objection_from_current(made.model)
        if objection is None:
            self._earlier = None
        return Outcome(
            stage=stage,
            model=made.model,
            parent=parent,
            released=objection is None,
            reason=objection or "It beats the release before it on held-back data.",
            accuracy=score.accuracy,
            previous_accuracy=before.accuracy,
            fitness=made.fitness,
            confusion=score.confusion,
        )

    def _objection(self, model: Model, score: Check, before: Check) -> str | None:
        if model is self._base:
            return "No other set fits this wearer clearly better than the base."
        if not score.beats(before):
            return "It does not beat the release before it on held-back data."
        if len(self._unrecorded):
            # The check cannot see what those activities lose on this wearer, so the gain must show.
            if score.accuracy < before.accuracy + _LEAD_IF_UNRECORDED:
                return "It gains too little to risk the activities that are not recorded yet."
            kept, had = (check(one, self._unrecorded).accuracy for one in (model, self._base))
            if kept < had - _MOST_FORGOTTEN:
                return "It loses activities that this wearer has not recorded."
        return None

    def _objection_from_current(self, model: Model) -> str | None:
        """A release from an earlier job has seen the held-back blocks, so all the data decides."""
        if self._earlier is None or check(model, self._own).beats(check(self._earlier, self._own)):
            return None
        return "It does not beat the current release on this wearer's data."
