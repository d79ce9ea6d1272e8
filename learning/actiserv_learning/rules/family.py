"""Trains, retrains and masks sets of the default family."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial.distance import cdist

from actiserv_core.model.classifier import Classifier
from actiserv_core.model.header import Header
from actiserv_core.model.model import Model
from actiserv_core.rules.classifier import RulesClassifier
from actiserv_learning.contexts import OTHER
from actiserv_learning.examples import Examples
from actiserv_learning.family import Family
from actiserv_learning.genetic import MaskProblem
from actiserv_learning.rules import further, narrowing
from actiserv_learning.rules import lessons as make
from actiserv_learning.rules.modules import fit_module, prototypes_of
from actiserv_learning.rules.network import Schedule, random_network
from actiserv_learning.rules.novelty import fit_novelty
from actiserv_learning.rules.plans import module_numbers, plan_modules
from actiserv_learning.rules.quantise import scaling_for, standardised
from actiserv_learning.settings import Settings

_MOST_RECORDED = 30_000
_MOST_VARIED = 40_000
_TILT_DEGREES = 10
_TILTED_SHARE = 0.35
_TURNED_SHARE = 0.45
# The edges of every activity look like the rests around it, and should not be lost to them.
_OTHER_WEIGHT = 0.45
# Noise stands for the differences between wearers, and alike ones have fewer.
_NOISE, _NOISE_IF_ALIKE = 0.35, 0.05
_BLEND = 0.3
_STEPS = (300, 7500)


class RulesFamily(Family):
    def train(
        self, examples: Examples, header: Header, settings: Settings, rng: np.random.Generator
    ) -> RulesClassifier:
        examples = examples.sample(_MOST_RECORDED, rng)
        count = min(max(2 * len(examples), 1000), _MOST_VARIED)
        tilted = make.variations(examples, count // 2, rng, tilt_degrees=_TILT_DEGREES)
        turned = make.variations(examples, count, rng, tilt_degrees=None)
        scaling = scaling_for(np.concatenate([tilted.features, turned.features]))
        recorded = make.as_recorded(examples, header, scaling)
        lessons = make.joined(
            recorded.with_share(1 - _TILTED_SHARE - _TURNED_SHARE),
            make.as_recorded(tilted, header, scaling).with_share(_TILTED_SHARE),
            make.as_recorded(turned, header, scaling).with_share(_TURNED_SHARE),
        )
        lessons.weights[np.array(header.activities)[lessons.labels] == OTHER] *= _OTHER_WEIGHT
        module_of = module_numbers(header)
        steps = int(np.clip(len(examples) // 2, *_STEPS))
        noise = _NOISE_IF_ALIKE if settings.alike else _NOISE
        schedule = Schedule(steps, rate=4e-3, noise=noise, blend=_BLEND)
        modules = []
        for index, plan in enumerate(plan_modules(examples, header, settings, rng)):
            members = module_of == index
            start = random_network(int(plan.reads.sum()), plan.dimensions, members.sum() + 1, rng)
            modules.append(fit_module(start, plan.reads, members, lessons, schedule, rng))
        novelty = fit_novelty(examples, tilted, header, rng)
        prototypes = prototypes_of(recorded, header)
        return RulesClassifier(
            header.sensors, scaling, module_of, tuple(modules), novelty, prototypes
        )

    def retrain(
        self,
        parent: Model,
        own: Examples,
        community: Examples,
        header: Header,
        settings: Settings,
        rng: np.random.Generator,
    ) -> RulesClassifier:
        return further.retrain(parent, own, community, header, rng)

    def mask_problem(
        self, model: Model, own: Examples, community: Examples, rng: np.random.Generator
    ) -> MaskProblem:
        return further.mask_problem(model, own, community, rng)

    def grow(
        self,
        parent: Model,
        community: Examples,
        corpus: Examples,
        header: Header,
        settings: Settings,
        rng: np.random.Generator,
    ) -> Classifier:
        if settings.max_features is not None:
            return super().grow(parent, community, corpus, header, settings, rng)
        return further.grow(parent, community, corpus, header, rng)

    def narrow(
        self,
        model: Model,
        community: Examples,
        header: Header,
        settings: Settings,
        rng: np.random.Generator,
    ) -> RulesClassifier:
        return narrowing.narrow(model, header)

    def remoteness(self, models: Sequence[Model], motion: Examples) -> list[float]:
        """The mean distance to the nearest of a set's prototypes, on the first set's scale."""
        scaling = make.rules_of(models[0]).scaling
        points = standardised(scaling, motion.features)
        prototypes = (standardised(scaling, make.typical_features(model)) for model in models)
        return [float(cdist(points, each).min(axis=1).mean()) for each in prototypes]
