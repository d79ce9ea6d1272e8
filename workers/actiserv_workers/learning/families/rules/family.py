"""Trains, retrains and masks sets of the default family."""

import numpy as np

from actiserv import InputError, Model
from actiserv._arrays import Ints
from actiserv._families.rules.classifier import MOST_MODULES, RulesClassifier
from actiserv._families.rules.features import feature_count, level_count
from actiserv._families.rules.module import Module
from actiserv._families.rules.scaling import STEPS_PER_DEVIATION
from actiserv._model.header import Header
from actiserv_workers.learning.contexts import STILL, contexts_of
from actiserv_workers.learning.examples import Examples
from actiserv_workers.learning.families.family import Family
from actiserv_workers.learning.families.rules import lessons as make
from actiserv_workers.learning.families.rules.lessons import Lessons
from actiserv_workers.learning.families.rules.masks import MaskLoss
from actiserv_workers.learning.families.rules.network import Network, Schedule, fit, random_network
from actiserv_workers.learning.families.rules.novelty import fit_novelty, with_own_clusters
from actiserv_workers.learning.families.rules.quantise import scaling_for, to_module, to_network
from actiserv_workers.learning.genetic import MaskProblem
from actiserv_workers.learning.settings import Settings

DIMENSIONS = 96

_MOST_RECORDED = 30_000
_MOST_VARIED = 8000
_TILTED_SHARE = 0.3
_TURNED_SHARE = 0.3
_STEPS = (300, 3000)
_RETRAINING = Schedule(steps=400, rate=3e-3, noise=0.7)
_OWN_SHARE = 0.6
_OWN_MASK_SHARE = 0.6
_REMINDERS = 3000
_MASK_REMINDERS = 600


class RulesFamily(Family):
    def train(
        self, examples: Examples, header: Header, settings: Settings, rng: np.random.Generator
    ) -> RulesClassifier:
        examples = examples.sample(_MOST_RECORDED, rng)
        count = min(max(len(examples), 1000), _MOST_VARIED)
        tilted = make.variations(examples, count // 2, rng, any_way_up=False)
        turned = make.variations(examples, count, rng, any_way_up=True)
        scaling = scaling_for(np.concatenate([tilted.features, turned.features]))
        recorded = make.as_recorded(examples, header, scaling)
        lessons = make.joined(
            recorded.with_share(1 - _TILTED_SHARE - _TURNED_SHARE),
            make.as_recorded(tilted, header, scaling).with_share(_TILTED_SHARE),
            make.as_recorded(turned, header, scaling).with_share(_TURNED_SHARE),
        )
        module_of, widths = _module_of(header), _widths(examples, header)
        # Modules that read every feature share one budget, so more contexts do not mean more bytes.
        dimensions = max(DIMENSIONS // max(widths.count(feature_count(header.sensors)), 1), 32)
        schedule = Schedule(int(np.clip(len(examples) // 3, *_STEPS)), rate=4e-3, noise=0.3)
        modules = []
        for index, width in enumerate(widths):
            start = random_network(width, dimensions, (module_of == index).sum() + 1, rng)
            modules.append(_fit(start, lessons, module_of, index, schedule, rng))
        novelty = fit_novelty(
            Examples.concat([examples.sample(count // 2, rng), tilted]), header, rng
        )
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
        lessons = make.joined(
            _own_lessons(own, header, before, rng).with_share(_own_share(own, header, _OWN_SHARE)),
            make.reminders(parent, community, header, _REMINDERS, rng).with_share(1 - _OWN_SHARE),
        )
        module_of = _module_of(header)
        modules = tuple(
            _fit(
                _inherited(parent, header, index, rng), lessons, module_of, index, _RETRAINING, rng
            )
            for index in range(module_of.max() + 1)
        )
        novelty = with_own_clusters(before.novelty, parent.header, own, header)
        prototypes = _prototypes(lessons, header)
        return RulesClassifier(
            header.sensors, before.scaling, module_of, modules, novelty, prototypes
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
            _own_lessons(known.sample(600, rng), header, classifier, rng).with_share(share),
            reminders.with_share(1 - _OWN_MASK_SHARE),
        )
        loss = MaskLoss(classifier, lessons)
        return MaskProblem(classifier.mask_shape, loss.losses, loss.promise)


def _module_of(header: Header) -> Ints:
    contexts, module_of = np.unique(header.contexts, return_inverse=True)
    if len(contexts) > MOST_MODULES:
        raise InputError(
            f"There are {len(contexts)} contexts, and a set holds {MOST_MODULES}. Merge some.",
            code="too_many_contexts",
        )
    return module_of


def _widths(examples: Examples, header: Header) -> list[int]:
    """How many features each module reads: only the cheap ones if all its activities are still."""
    by_data = contexts_of(examples)
    pairs = zip(header.activities, header.contexts, strict=True)
    lively = {context for activity, context in pairs if by_data[activity] != STILL}
    return [
        feature_count(header.sensors) if context in lively else level_count(header.sensors)
        for context in sorted(set(header.contexts))
    ]


def _fit(
    start: Network,
    lessons: Lessons,
    module_of: Ints,
    index: int,
    schedule: Schedule,
    rng: np.random.Generator,
) -> Module:
    features = np.ascontiguousarray(lessons.features[:, : len(start.projection)])
    answers = make.answers_in(module_of == index)[lessons.labels]
    return to_module(fit(start, features, answers, lessons.weights, schedule, rng))


def _inherited(parent: Model, header: Header, index: int, rng: np.random.Generator) -> Network:
    """The parent's module for the same context, with a blank rule for each activity new to it."""
    before, context = make.rules_of(parent), sorted(set(header.contexts))[index]
    members = [a for a, c in zip(header.activities, header.contexts, strict=True) if c == context]
    if context not in parent.contexts:
        width, dimensions = feature_count(header.sensors), before.mask_shape[1]
        return random_network(width, dimensions, len(members) + 1, rng)
    network = to_network(before.modules[before.module_of[parent.contexts.index(context)]])
    had = [a for a, c in zip(parent.activities, parent.contexts, strict=True) if c == context]
    columns = [had.index(name) if name in had else -1 for name in members] + [len(had)]
    return network._replace(
        rules=np.pad(network.rules, [(0, 0), (0, 1)])[:, columns],
        biases=np.pad(network.biases, (0, 1))[columns],
    )


def _own_lessons(
    own: Examples, header: Header, classifier: RulesClassifier, rng: np.random.Generator
) -> Lessons:
    tilted = make.variations(own, int(np.clip(len(own), 300, 1000)), rng, any_way_up=False)
    return make.joined(
        *(make.as_recorded(part, header, classifier.scaling) for part in (own, tilted))
    )


def _own_share(own: Examples, header: Header, share: float) -> float:
    """A wearer who recorded few activities must not make those seem the likely ones."""
    return share * len(own.activities) / len(header.activities)


def _prototypes(lessons: Lessons, header: Header) -> Ints:
    weights = (np.arange(len(header.activities))[:, None] == lessons.labels) * lessons.weights
    means = weights.astype(np.float32) @ lessons.features / weights.sum(axis=1, keepdims=True)
    prototypes: Ints = np.rint(means * STEPS_PER_DEVIATION).clip(-127, 127).astype(np.int64)
    return prototypes
