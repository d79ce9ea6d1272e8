"""Trains and masks sets of recurrent fuzzy modules."""

from dataclasses import dataclass

import numpy as np

from actiserv_core.arrays import Bools, Floats, Ints
from actiserv_core.errors import InputError
from actiserv_core.model.header import Header
from actiserv_core.model.model import Model
from actiserv_core.papers.rfis.classifier import (
    RfisClassifier,
    Standardiser,
    features_of,
    members_of,
)
from actiserv_learning.examples import Examples
from actiserv_learning.family import Family
from actiserv_learning.folds import held_out_folds
from actiserv_learning.genetic import MaskProblem
from actiserv_learning.papers.parts.inputs import columns_within
from actiserv_learning.papers.rfis.identification import identify
from actiserv_learning.papers.rfis.streams import recur, shuffled_slices
from actiserv_learning.settings import Settings

_MOST_WINDOWS = 8000
_MASK_WINDOWS = 192
_MASK_SLICE = 4
_COST_PER_CLEARED_BIT = 3e-4


@dataclass(frozen=True)
class RfisFamily(Family):
    tau: float = 0.75

    def train(
        self, examples: Examples, header: Header, settings: Settings, rng: np.random.Generator
    ) -> RfisClassifier:
        examples = examples.sample(_MOST_WINDOWS, rng)
        features = features_of(examples.windows)
        columns = columns_within(settings.max_features, features, examples, rng)
        chosen = features[:, columns]
        standardise = Standardiser(columns, chosen.mean(axis=0), 1 / (chosen.std(axis=0) + 1e-3))
        order = shuffled_slices(examples, rng)
        held = next(iter(held_out_folds(examples, 3)), np.zeros(len(examples), bool))[order]
        stream, labels = (
            standardise(examples.windows)[order],
            examples.labels(header.activities)[order],
        )
        members = members_of(header)
        modules = [identify(stream, _numbers(labels, own), held, rng) for own in members]
        return RfisClassifier(standardise, members, modules, self.tau)

    def mask_problem(
        self, model: Model, own: Examples, community: Examples, rng: np.random.Generator
    ) -> MaskProblem:
        """Each module's error on the wearer's windows, and on others' for what they left out."""
        classifier = model.classifier
        assert isinstance(classifier, RfisClassifier)
        known = own.take(np.isin(own.activity, model.activities))
        if not len(known):
            raise InputError("A mask cannot add activities, and the set knows none of these.")
        unrecorded = list(set(model.activities) - set(known.activities))
        examples = Examples.concat([known, community.take(np.isin(community.activity, unrecorded))])
        examples = examples.sample(_MASK_WINDOWS, rng)
        order = shuffled_slices(examples, rng, length=_MASK_SLICE)
        stream, weights = classifier.standardise(examples.windows)[order], examples.balance()[order]
        labels = examples.labels(model.activities)[order]

        def losses(masks: Bools) -> Floats:
            total: Floats = _COST_PER_CLEARED_BIT * (~masks).sum(axis=(1, 2))
            for mapping, members in zip(
                classifier.mappings(masks), classifier.members, strict=True
            ):
                errors = recur(mapping, stream, steps=3 * _MASK_SLICE) - _numbers(labels, members)
                total += np.minimum(np.abs(errors), 1) @ weights
            return total

        return MaskProblem(classifier.mask_shape, losses)


def _numbers(labels: Ints, members: Ints) -> Ints:
    """A module's own activities count from 1, and every other is 0."""
    return np.where(np.isin(labels, members), np.searchsorted(members, labels) + 1, 0)
