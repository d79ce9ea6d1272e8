"""Fits a set of the default family to one wearer: further training, and masks."""

import numpy as np

from actiserv_core.arrays import Bools
from actiserv_core.errors import InputError
from actiserv_core.model.header import Header
from actiserv_core.model.model import Model
from actiserv_core.rules.classifier import RulesClassifier
from actiserv_core.rules.features import feature_count
from actiserv_learning.contexts import STILL
from actiserv_learning.examples import Examples
from actiserv_learning.genetic import MaskProblem
from actiserv_learning.rules import lessons as make
from actiserv_learning.rules.lessons import Lessons
from actiserv_learning.rules.masks import MaskLoss
from actiserv_learning.rules.modules import fit_module, prototypes_of
from actiserv_learning.rules.network import Network, Schedule, random_network
from actiserv_learning.rules.novelty import with_own_clusters
from actiserv_learning.rules.plans import FEWEST_DIMENSIONS, module_numbers
from actiserv_learning.rules.quantise import to_network

_OWN_TILT_DEGREES = 15  # one visit shows one way of putting the device on
_RETRAINING = Schedule(steps=400, rate=1.5e-3, noise=0.6)
_OWN_SHARE = 0.6
_OWN_MASK_SHARE = 0.6
_RIGHT_ENOUGH = 0.7
_REMINDERS = 3000
_MASK_REMINDERS = 600


def retrain(
    parent: Model, own: Examples, community: Examples, header: Header, rng: np.random.Generator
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
    prototypes = prototypes_of(lessons, header)
    return RulesClassifier(
        header.sensors, before.scaling, module_of, tuple(modules), novelty, prototypes
    )


def mask_problem(
    model: Model, own: Examples, community: Examples, rng: np.random.Generator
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
