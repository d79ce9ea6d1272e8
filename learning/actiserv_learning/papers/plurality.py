"""Trains the one-against-all SVMs that vote."""

import numpy as np

from actiserv_core.model.header import Header
from actiserv_core.papers.plurality import PluralityClassifier
from actiserv_learning.examples import Examples
from actiserv_learning.family import Family
from actiserv_learning.folds import held_out_folds
from actiserv_learning.papers.parts.inputs import fit_inputs
from actiserv_learning.papers.parts.machines import (
    FOLDS,
    MOST_WINDOWS,
    fit_machines,
    one_against_all,
)
from actiserv_learning.settings import Settings


class PluralityFamily(Family):
    def train(
        self, examples: Examples, header: Header, settings: Settings, rng: np.random.Generator
    ) -> PluralityClassifier:
        examples = examples.sample(MOST_WINDOWS, rng)
        inputs = fit_inputs(examples, settings.max_features, rng)
        tasks = one_against_all(examples.labels(header.activities), len(header.activities))
        folds = held_out_folds(examples, FOLDS)
        machines, _ = fit_machines(inputs.of_features(examples.features), tasks, folds)
        return PluralityClassifier(inputs, machines)
