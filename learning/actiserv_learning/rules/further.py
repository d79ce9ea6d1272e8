"""Trains a set of the default family further: for one wearer, or for a community."""

from dataclasses import replace

import numpy as np

from actiserv_core.arrays import Bools, Floats
from actiserv_core.errors import InputError
from actiserv_core.model.header import Header
from actiserv_core.model.model import Model
from actiserv_core.rules.classifier import RulesClassifier
from actiserv_core.rules.features import feature_count
from actiserv_core.rules.novelty import Novelty
from actiserv_learning.checks import decide
from actiserv_learning.contexts import STILL, activities_in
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
_REMINDERS = 3000
_MASK_REMINDERS = 600

_GROWING_RATE, _GROWING_NOISE = 1e-3, 0.4
_GROWING_STEPS = (200, 1000)
_COMMUNITY_SHARE = 0.5
_MOST_RECORDED = 10_000
_WEARERS_TO_OVERRULE = 25


def retrain(
    parent: Model, own: Examples, community: Examples, header: Header, rng: np.random.Generator
) -> RulesClassifier:
    """Go on training the parent, mostly on the wearer's data and as they wear the device."""
    lessons = _own_lessons(parent, own, community, header, _REMINDERS, rng)
    novelty = with_own_clusters(make.rules_of(parent).novelty, parent.header, own, header)
    return _trained_further(parent, header, lessons, novelty, _RETRAINING, rng)


def mask_problem(
    model: Model, own: Examples, community: Examples, rng: np.random.Generator
) -> MaskProblem:
    classifier, known = make.rules_of(model), own.take(np.isin(own.activity, model.activities))
    if not len(known):
        raise InputError("A mask cannot add activities, and the set knows none of these.")
    known = known.sample(_MASK_REMINDERS, rng)
    loss = MaskLoss(
        classifier, _own_lessons(model, known, community, model.header, _MASK_REMINDERS, rng)
    )
    return MaskProblem(classifier.mask_shape, loss.losses, loss.promise)


def grow(
    parent: Model, community: Examples, corpus: Examples, header: Header, rng: np.random.Generator
) -> RulesClassifier:
    """Add what a community has recorded to a set that was made from `corpus`.

    Nobody chose between a recorded activity and one that the community lacks, so the latter keeps
    the chance that the parent gives it. Only a large community overrules that.
    """
    recorded, before = community.sample(_MOST_RECORDED, rng), make.rules_of(parent)
    count = max(len(recorded) // 2, 500)
    varied = [make.variations(recorded, count, rng, tilt_degrees=tilt) for tilt in (10, None)]
    taught = make.joined(
        *(make.as_recorded(e, header, before.scaling) for e in [recorded, *varied])
    )
    overruling = 1 / (1 + (_WEARERS_TO_OVERRULE / len(community.wearers)) ** 2)
    inherited = np.isin(header.activities, parent.activities)[taught.labels]
    modest = (inherited & (rng.random(len(inherited)) > overruling))[:, None]
    taught = taught._replace(kept=modest & _unrecorded(parent, header, community.activities))
    known = make.reminders(parent, corpus, header, _REMINDERS, rng)
    shown = _COMMUNITY_SHARE * np.sqrt(len(community.activities) / len(header.activities))
    lessons = make.joined(taught.with_share(shown), known.with_share(1 - shown))
    novelty = with_own_clusters(before.novelty, parent.header, recorded, header)
    steps = int(np.clip(len(recorded) // 8, *_GROWING_STEPS))
    schedule = Schedule(steps, _GROWING_RATE, _GROWING_NOISE)
    return _trained_further(parent, header, lessons, novelty, schedule, rng)


def _unrecorded(parent: Model, header: Header, recorded: list[str]) -> Bools:
    """Whoever names two postures or more has no use for `still`."""
    unrecorded = set(parent.activities) - set(recorded)
    if len(set(activities_in(parent.header, STILL)) & set(recorded)) > 1:
        unrecorded -= {STILL}
    return np.isin(header.activities, list(unrecorded))


def _own_lessons(
    parent: Model,
    own: Examples,
    community: Examples,
    header: Header,
    reminders: int,
    rng: np.random.Generator,
) -> Lessons:
    """Every activity counts the same, whether the wearer has shown it or not.

    Only a window that the parent gets wrong says anything against one that they have not shown.
    """
    count = int(np.clip(len(own), 300, 1000))
    tilted = make.variations(own, count, rng, tilt_degrees=_OWN_TILT_DEGREES)
    scaling = make.rules_of(parent).scaling
    taught = make.joined(*(make.as_recorded(part, header, scaling) for part in (own, tilted)))
    if (unshown := _unrecorded(parent, header, own.activities)).any():
        right = np.concatenate([_is_recognised(part, parent) for part in (own, tilted)])
        taught = taught._replace(kept=right[:, None] & unshown)
    known = make.reminders(parent, community, header, reminders, rng)
    shown = len(own.activities) / len(header.activities)
    return make.joined(
        taught.with_share(_OWN_SHARE * shown),
        _stand_ins(taught, known, rng).with_share(_OWN_SHARE * (1 - shown)),
        known.with_share(1 - _OWN_SHARE),
    )


def _is_recognised(examples: Examples, model: Model) -> Bools:
    recognised: Bools = decide(model, examples).window == examples.labels(model.activities)
    return recognised


def _stand_ins(own: Lessons, known: Lessons, rng: np.random.Generator) -> Lessons:
    """How the wearer might look in the activities that they have not shown. Answers stay there too.

    Otherwise all that marks them out would seem to speak for the stairs that they recorded, and
    against the walking that they did not.
    """
    unseen = known.take(~np.isin(known.labels, own.labels))
    both = np.intersect1d(own.labels, known.labels)
    if not len(both) or not len(unseen.labels):
        return unseen
    shifts = np.array([_mean_of(own, label) - _mean_of(known, label) for label in both])
    moved = unseen.features + shifts[rng.integers(len(both), size=len(unseen.labels))]
    return unseen._replace(features=moved)


def _mean_of(lessons: Lessons, label: int) -> Floats:
    mean: Floats = lessons.features[lessons.labels == label].mean(axis=0)
    return mean


def _trained_further(
    parent: Model,
    header: Header,
    lessons: Lessons,
    novelty: Novelty,
    schedule: Schedule,
    rng: np.random.Generator,
) -> RulesClassifier:
    before, module_of = make.rules_of(parent), module_numbers(header)
    places = set(zip(header.activities, header.contexts, strict=True))
    # A module's answers mean something else once an activity has moved to another context.
    in_place = places >= set(zip(parent.activities, parent.contexts, strict=True))
    modules = []
    for index, context in enumerate(sorted(set(header.contexts))):
        members = module_of == index
        start, reads = _inherited(parent, header, context, rng)
        teacher = None
        if in_place and context in parent.contexts:
            known = np.append(np.isin(header.activities, parent.activities)[members], True)
            teacher = start._replace(biases=np.where(known, start.biases, -np.inf))
        modules.append(fit_module(start, reads, members, lessons, schedule, rng, teacher=teacher))
    prototypes = prototypes_of(lessons, header)
    return replace(
        before, module_of=module_of, modules=tuple(modules), novelty=novelty, prototypes=prototypes
    )


def _inherited(
    parent: Model, header: Header, context: str, rng: np.random.Generator
) -> tuple[Network, Bools]:
    """The parent's module for the same context, with a blank rule for each activity new to it."""
    before = make.rules_of(parent)
    members = activities_in(header, context)
    if context not in parent.contexts:
        needed = feature_count(header.sensors, gait=context != STILL)
        reads = np.arange(feature_count(header.sensors)) < needed
        return random_network(needed, FEWEST_DIMENSIONS, len(members) + 1, rng), reads
    module = before.modules[before.module_of[parent.contexts.index(context)]]
    network = to_network(module)
    had = activities_in(parent.header, context)
    columns = [had.index(name) if name in had else -1 for name in members] + [len(had)]
    return network._replace(
        rules=np.pad(network.rules, [(0, 0), (0, 1)])[:, columns],
        biases=np.pad(network.biases, (0, 1))[columns],
    ), module.reads
