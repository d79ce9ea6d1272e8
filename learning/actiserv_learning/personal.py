"""The Personal Trainer's learning: `selected`, `masked` and `retrained`, each behind a check."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from actiserv_core.errors import InputError
from actiserv_core.model.model import Model, assemble
from actiserv_learning.contexts import merge_postures
from actiserv_learning.examples import Examples
from actiserv_learning.families import family_named
from actiserv_learning.feedback import Feedback
from actiserv_learning.genetic import GENERATIONS, evolve_mask
from actiserv_learning.headers import header_for
from actiserv_learning.ladder import STAGES as STAGES
from actiserv_learning.ladder import Ladder, Made
from actiserv_learning.ladder import Outcome as Outcome
from actiserv_learning.likeness import best_fitting
from actiserv_learning.narrowing import narrowed
from actiserv_learning.settings import Settings
from actiserv_learning.wear.reading import UNLABELLED

# A set that has just learnt from the same windows leaves a mask little to find.
_GENERATIONS_AFTER_RETRAINING = 8


def personalize(
    own: Examples,
    *,
    base: Model,
    population: Sequence[Model],
    community: Examples,
    current: Model | None,
    settings: Settings,
    rng: np.random.Generator,
    wear: Examples | None = None,
    dropped: Collection[str] = (),
) -> Iterator[Outcome]:
    """Yield each stage as soon as it is ready. `current` is the release that the wearer holds.

    `own` is their recordings. `wear` is unlabelled, but for the windows that they corrected or
    were asked about. `dropped` are the activities that they do not want.
    """
    own, wear, community = (
        as_known_to(base, part, dropped) for part in (own, wear or own.take(slice(0)), community)
    )
    known = [*base.activities, *own.activities, *wear.activities]
    community = community.take(np.isin(community.activity, known))
    trainer = _Trainer(community, settings, seed=int(rng.integers(1 << 62)))
    wanted = [name for name in base.activities if name not in dropped]
    # A set from a few wearers may lack an activity, and nobody should lose one.
    sets = [model for model in population if set(model.activities) >= set(wanted)]
    parent = trainer.narrow(best_fitting(base, sets, own, wear), dropped)
    feedback = Feedback.read(own, wear, parent)
    trainer = replace(trainer, reminders=Examples.concat([community, feedback.doubtful]))
    ladder = Ladder(
        feedback,
        base=base,
        parent=parent,
        current=current or base,
        community=community,
        dropped=dropped,
    )
    yield ladder.select()
    held = ladder.in_force.with_mask(None)
    # A mask for the set that the device has is a download of some bytes.
    masked = held if ladder.holds_personal_set else parent
    yield ladder.climb("masked", lambda lessons: trainer.mask(masked, lessons), masked)
    yield ladder.climb("retrained", lambda lessons: trainer.retrain(parent, lessons), parent)


def as_known_to(base: Model, examples: Examples, dropped: Collection[str] = ()) -> Examples:
    """In the base's profile and with its names for postures, less what the wearer has dropped."""
    examples = merge_postures(
        examples.as_profile(base.sensors), keep=[*base.activities, UNLABELLED]
    )
    return examples.take(~np.isin(examples.activity, list(dropped)))


@dataclass(frozen=True)
class _Trainer:
    """Every call starts from the same seed, so the same feedback gives the same model again."""

    reminders: Examples
    settings: Settings
    seed: int

    def narrow(self, model: Model, dropped: Collection[str]) -> Model:
        kept = [name for name in model.activities if name not in dropped]
        return narrowed(model, kept, self.reminders, self.settings, self._rng())

    def mask(self, model: Model, own: Examples, generations: int = GENERATIONS) -> Made:
        rng = self._rng()
        problem = family_named(model.family).mask_problem(model, own, self.reminders, rng)
        if problem is None:
            raise InputError(f"The {model.family} family takes no mask.")
        evolved = evolve_mask(problem, rng, generations)
        return Made(replace(model, mask_bits=evolved.mask), evolved.fitness)

    def retrain(self, parent: Model, own: Examples) -> Made:
        header = header_for(own, self.settings, parent=parent.header)
        family = family_named(parent.family)
        classifier = family.retrain(parent, own, self.reminders, header, self.settings, self._rng())
        model = assemble(header, classifier)
        if classifier.mask_shape is None:
            return Made(model)
        return self.mask(model, own, _GENERATIONS_AFTER_RETRAINING)

    def _rng(self) -> np.random.Generator:
        return np.random.default_rng(self.seed)
