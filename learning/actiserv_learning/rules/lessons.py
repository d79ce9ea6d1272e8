"""The weighted feature vectors that modules are trained on."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from actiserv_core.arrays import Bools, Floats, Ints
from actiserv_core.model.header import Header
from actiserv_core.model.model import Model
from actiserv_core.rules.classifier import RulesClassifier
from actiserv_core.rules.scaling import STEPS_PER_DEVIATION, Scaling
from actiserv_learning.examples import Examples, features_of
from actiserv_learning.rules.augment import varied
from actiserv_learning.rules.quantise import standardised

_RECALLED_PER_ACTIVITY = 100
_RECALLED_SPREAD = 0.6


class Lessons(NamedTuple):
    """Features (n, features), their activities' numbers, and weights that sum to their share.

    `spared` (n, activities) marks the activities that a lesson says nothing against.
    """

    features: Floats
    labels: Ints
    weights: Floats
    spared: Bools

    @classmethod
    def of(cls, features: Floats, labels: Ints, weights: Floats, header: Header) -> "Lessons":
        return cls(features, labels, weights, np.zeros((len(labels), len(header.activities)), bool))

    def spared_in(self, members: Bools) -> Bools:
        """(n, answers) for the module of `members`. Its complement is never spared."""
        return np.pad(self.spared[:, members], [(0, 0), (0, 1)])

    def with_share(self, share: float) -> "Lessons":
        return self._replace(weights=self.weights * share / (self.weights.sum() or 1))


def joined(*parts: Lessons) -> Lessons:
    return Lessons(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def as_recorded(examples: Examples, header: Header, scaling: Scaling) -> Lessons:
    features = standardised(scaling, examples.features)
    return Lessons.of(features, examples.labels(header.activities), examples.balance(), header)


def sparing_unrecorded(own: Lessons, parent: Model, header: Header) -> Lessons:
    """Only a window that the parent gets wrong may count against an activity not recorded.

    Otherwise all that marks the wearer out would seem to speak for the stairs that they recorded,
    and against the walking that they did not.
    """
    classifier, names = rules_of(parent), np.array(header.activities)
    standard = np.rint(own.features * STEPS_PER_DEVIATION).astype(np.int64)
    right = np.zeros(len(own.labels), bool)
    for number, module in enumerate(classifier.modules):
        answers = np.array([*np.array(parent.activities)[classifier.module_of == number], ""])
        best = module.score(standard, module.weights(None)).argmax(axis=1)
        right |= answers[best] == names[own.labels]
    return own._replace(spared=right[:, None] & ~np.isin(np.arange(len(names)), own.labels))


def variations(
    examples: Examples, count: int, rng: np.random.Generator, *, tilt_degrees: float | None
) -> Examples:
    """`count` varied windows, balanced, using each original about equally often."""
    evenly = (np.arange(count) + rng.random()) / count
    rows = np.minimum(examples.balance().cumsum().searchsorted(evenly), len(examples) - 1)
    chosen = examples.take(rows)
    windows = varied(chosen.windows, rng, tilt_degrees=tilt_degrees)
    return replace(chosen, windows=windows, features=features_of(windows, chosen.sensors))


def reminders(
    parent: Model, community: Examples, header: Header, count: int, rng: np.random.Generator
) -> Lessons:
    """What a set must not forget while it learns one wearer.

    The community supplies it. An activity that the community lacks is recalled from the set's
    own prototype.
    """
    classifier = rules_of(parent)
    known = community.take(np.isin(community.activity, header.activities)).sample(count, rng)
    parts = [as_recorded(known, header, classifier.scaling).with_share(len(known.activities))]
    for activity, prototype in zip(parent.activities, classifier.prototypes, strict=True):
        if activity not in known.activities:
            noise = rng.standard_normal((_RECALLED_PER_ACTIVITY, len(prototype)), np.float32)
            features = (prototype / STEPS_PER_DEVIATION).astype(
                np.float32
            ) + _RECALLED_SPREAD * noise
            labels = np.full(len(noise), header.activities.index(activity))
            parts.append(Lessons.of(features, labels, np.ones(len(noise)), header).with_share(1))
    return joined(*parts).with_share(1)


def rules_of(model: Model) -> RulesClassifier:
    assert isinstance(model.classifier, RulesClassifier)
    return model.classifier


def answers_in(members: Bools) -> Ints:
    """A module's right answer for each activity: its place among `members`, or the complement."""
    answers: Ints = np.where(members, members.cumsum() - 1, members.sum())
    return answers
