"""Trains, retrains and masks sets of the default family."""

import numpy as np

from actiserv_core.arrays import Bools, Ints
from actiserv_core.errors import InputError
from actiserv_core.model.header import Header
from actiserv_core.model.model import Model
from actiserv_core.rules.classifier import RulesClassifier
from actiserv_core.rules.features import feature_count
from actiserv_core.rules.module import Module
from actiserv_core.rules.scaling import STEPS_PER_DEVIATION
from actiserv_learning.contexts import STILL
from actiserv_learning.examples import Examples
from actiserv_learning.family import Family
from actiserv_learning.genetic import MaskProblem
from actiserv_learning.rules import lessons as make
from actiserv_learning.rules.lessons import Lessons
from actiserv_learning.rules.masks import MaskLoss
from actiserv_learning.rules.network import Network, Schedule, fit, random_network
from actiserv_learning.rules.novelty import fit_novelty, with_own_clusters
from actiserv_learning.rules.plans import FEWEST_DIMENSIONS, module_numbers, plan_modules
from actiserv_learning.rules.quantise import scaling_for, to_module, to_network
from actiserv_learning.settings import Settings

_MOST_RECORDED = 30_000
_MOST_VARIED = 20_000
_TILT_DEGREES = 10
_OWN_TILT_DEGREES = 15  # one visit shows one way of putting the device on
_TILTED_SHARE = 0.3
_TURNED_SHARE = 0.3
_NOISE = 0.45
_STEPS = (300, 5000)
_RETRAINING = Schedule(steps=400, rate=1.5e-3, noise=0.6)
_OWN_SHARE = 0.6
_OWN_MASK_SHARE = 0.6
_RIGHT_ENOUGH = 0.7
_REMINDERS = 3000
_MASK_REMINDERS = 600


class RulesFamily(Family):
    def train(
        self, examples: Examples, header: Header, settings: Settings, rng: np.random.Generator
    ) -> RulesClassifier:
        examples = examples.sample(_MOST_RECORDED, rng)
        count = min(max(len(examples), 1000), _MOST_VARIED)
        tilted = make.variations(examples, count // 2, rng, tilt_degrees=_TILT_DEGREES)
        turned = make.variations(examples, count, rng, tilt_degrees=None)
        scaling = scaling_for(np.concatenate([tilted.features, turned.features]))
        recorded = make.as_recorded(examples, header, scaling)
        lessons = make.joined(
            recorded.with_share(1 - _TILTED_SHARE - _TURNED_SHARE),
            make.as_recorded(tilted, header, scaling).with_share(_TILTED_SHARE),
            make.as_recorded(turned, header, scaling).with_share(_TURNED_SHARE),
        )
        module_of = module_numbers(header)
        schedule = Schedule(int(np.clip(len(examples) // 3, *_STEPS)), rate=4e-3, noise=_NOISE)
        modules = []
        for index, plan in enumerate(plan_modules(examples, header, settings, rng)):
            members = module_of == index
            start = random_network(int(plan.reads.sum()), plan.dimensions, members.sum() + 1, rng)
            modules.append(fit_module(start, plan.reads, members, lessons, schedule, rng))
        novelty = fit_novelty(examples, tilted, header, rng)
        prototypes = _prototypes(recorded, header)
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
        """Go on training the parent, mostly on the wearer's data and as they wear the device."""
        before = make.rules_of(parent)
        taught = _own_lessons(own, header, parent, rng)
        lessons = make.joined(
            taught.with_share(_own_share(own, header, _OWN_SHARE)),
            make.reminders(parent, community, header, _REMINDERS, rng).with_share(1 - _OWN_SHARE),
        )
        module_of = module_numbers(header)
        is_alike = (header.activities, header.contexts) == (parent.activities, parent.contexts)
        modules = []
        for index in range(module_of.max() + 1):
            members = module_of == index
            if is_alike and _best_left_alone(taught, members):
                modules.append(before.modules[index])
            else:
                start, reads = _inherited(parent, header, index, rng)
                modules.append(fit_module(start, reads, members, lessons, _RETRAINING, rng))
        novelty = with_own_clusters(before.novelty, parent.header, own, header)
        prototypes = _prototypes(lessons, header)
        return RulesClassifier(
            header.sensors, before.scaling, module_of, tuple(modules), novelty, prototypes
        )

    def mask_problem(
        self, model: Model, own: Examples, community: Examples, rng: np.random.Generator
    ) -> MaskProblem:
        classifier, header = make.rules_of(model), model.header
        known = own.take(np.isin(own.activity, model.activities))
        if not len(known):
            raise InputError("A mask cannot add activities, and the set knows none of these.")
        share = _own_share(known, header, _OWN_MASK_SHARE)
        reminders = make.reminders(model, community, header, _MASK_REMINDERS, rng)
        lessons = make.joined(
            _own_lessons(known.sample(600, rng), header, model, rng).with_share(share),
            reminders.with_share(1 - _OWN_MASK_SHARE),
        )
        loss = MaskLoss(classifier, lessons)
        return MaskProblem(classifier.mask_shape, loss.losses, loss.promise)


def fit_module(
    start: Network,
    reads: Bools,
    members: Bools,
    lessons: Lessons,
    schedule: Schedule,
    rng: np.random.Generator,
) -> Module:
    features = lessons.features.compress(reads, axis=1)
    answers = make.answers_in(members)[lessons.labels]
    spared = lessons.spared_in(members)
    return to_module(fit(start, features, answers, spared, lessons.weights, schedule, rng), reads)


def _inherited(
    parent: Model, header: Header, index: int, rng: np.random.Generator
) -> tuple[Network, Bools]:
    """The parent's module for the same context, with a blank rule for each activity new to it."""
    before, context = make.rules_of(parent), sorted(set(header.contexts))[index]
    members = [a for a, c in zip(header.activities, header.contexts, strict=True) if c == context]
    if context not in parent.contexts:
        needed = feature_count(header.sensors, gait=context != STILL)
        reads = np.arange(feature_count(header.sensors)) < needed
        return random_network(needed, FEWEST_DIMENSIONS, len(members) + 1, rng), reads
    module = before.modules[before.module_of[parent.contexts.index(context)]]
    network = to_network(module)
    had = [a for a, c in zip(parent.activities, parent.contexts, strict=True) if c == context]
    columns = [had.index(name) if name in had else -1 for name in members] + [len(had)]
    return network._replace(
        rules=np.pad(network.rules, [(0, 0), (0, 1)])[:, columns],
        biases=np.pad(network.biases, (0, 1))[columns],
    ), module.reads


def _own_lessons(own: Examples, header: Header, parent: Model, rng: np.random.Generator) -> Lessons:
    count = int(np.clip(len(own), 300, 1000))
    tilted = make.variations(own, count, rng, tilt_degrees=_OWN_TILT_DEGREES)
    scaling = make.rules_of(parent).scaling
    lessons = make.joined(*(make.as_recorded(part, header, scaling) for part in (own, tilted)))
    return make.sparing_unrecorded(lessons, parent, header)


def _best_left_alone(own: Lessons, members: Bools) -> bool:
    """Where a module is mostly right, its unrecorded activities have more to lose than it gains."""
    inside = members[own.labels]
    right = own.spared_in(members)[inside].any(axis=1)
    return bool(inside.any() and right.mean() >= _RIGHT_ENOUGH)


def _own_share(own: Examples, header: Header, share: float) -> float:
    """A wearer who recorded few activities must not make those seem the likely ones."""
    return share * len(own.activities) / len(header.activities)


def _prototypes(lessons: Lessons, header: Header) -> Ints:
    weights = (np.arange(len(header.activities))[:, None] == lessons.labels) * lessons.weights
    means = weights.astype(np.float32) @ lessons.features / weights.sum(axis=1, keepdims=True)
    prototypes: Ints = np.rint(means * STEPS_PER_DEVIATION).clip(-127, 127).astype(np.int64)
    return prototypes
