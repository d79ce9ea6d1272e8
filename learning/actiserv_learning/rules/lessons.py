"""The weighted feature vectors that modules are trained on."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from actiserv_core.arrays import Bools, Counts, Floats, Ints
from actiserv_core.model.header import Header
from actiserv_core.model.model import Model
from actiserv_core.rules.classifier import RulesClassifier
from actiserv_core.rules.scaling import GAIN_BITS, STEPS_PER_DEVIATION, Scaling
from actiserv_learning.examples import Examples, features_of
from actiserv_learning.rules.augment import slid, varied
from actiserv_learning.rules.quantise import standardised

_RECALLED_PER_ACTIVITY = 100
_RECALLED_SPREAD = 0.6


class Lessons(NamedTuple):
    """Features (n, features), their activities' numbers, and weights that sum to their share.

    `kept` (n, activities) marks those that a lesson says nothing about: in further training they
    keep the chance that the parent gives them.
    """

    features: Floats
    labels: Ints
    weights: Floats
    kept: Bools

    @classmethod
    def of(cls, features: Floats, labels: Ints, weights: Floats, header: Header) -> "Lessons":
        return cls(features, labels, weights, np.zeros((len(labels), len(header.activities)), bool))

    def kept_in(self, members: Bools) -> Bools:
        """(n, answers) for the module of `members`, with its complement."""
        elsewhere = self.kept[:, ~members].any(axis=1) | self.kept.all(axis=1)
        return np.column_stack([self.kept[:, members], elsewhere])

    def take(self, rows: Bools) -> "Lessons":
        return Lessons(self.features[rows], self.labels[rows], self.weights[rows], self.kept[rows])

    def with_share(self, share: float) -> "Lessons":
        return self._replace(weights=self.weights * share / (self.weights.sum() or 1))


def joined(*parts: Lessons) -> Lessons:
    return Lessons(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def as_recorded(examples: Examples, header: Header, scaling: Scaling) -> Lessons:
    features = standardised(scaling, examples.features)
    return Lessons.of(features, examples.labels(header.activities), examples.balance(), header)


def variations(
    examples: Examples, count: int, rng: np.random.Generator, *, tilt_degrees: float | None
) -> Examples:
    """`count` varied windows, balanced, using each original about equally often."""
    evenly = (np.arange(count) + rng.random()) / count
    rows = np.minimum(examples.balance().cumsum().searchsorted(evenly), len(examples) - 1)
    chosen = examples.take(rows)
    windows = varied(slid(examples.windows, rows, rng), rng, tilt_degrees=tilt_degrees)
    return replace(chosen, windows=windows, features=features_of(windows, chosen.sensors))


def reminders(
    parent: Model, community: Examples, header: Header, count: int, rng: np.random.Generator
) -> Lessons:
    """Windows on which a set must go on answering as the parent does.

    The community supplies them. An activity that the community lacks is recalled from the set's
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
    lessons = joined(*parts).with_share(1)
    inherited = np.isin(header.activities, parent.activities)[lessons.labels]
    return lessons._replace(kept=lessons.kept | inherited[:, None])


def typical_features(model: Model) -> Counts:
    """A set's prototypes (activities, features), as they were before its scaling."""
    classifier = rules_of(model)
    offsets = (classifier.prototypes << GAIN_BITS) // np.maximum(classifier.scaling.gains, 1)
    typical: Counts = (classifier.scaling.means + offsets).clip(-32767, 32767).astype(np.int16)
    return typical


def rules_of(model: Model) -> RulesClassifier:
    assert isinstance(model.classifier, RulesClassifier)
    return model.classifier


def answers_in(members: Bools) -> Ints:
    """A module's right answer for each activity: its place among `members`, or the complement."""
    answers: Ints = np.where(members, members.cumsum() - 1, members.sum())
    return answers
