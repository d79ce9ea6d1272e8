"""Trains one-against-all SVMs, then a multiclass SVM on what they say."""

import numpy as np

from actiserv_core.model.header import Header
from actiserv_core.papers.layered_svm import LayeredSvmClassifier, with_verdicts
from actiserv_learning.examples import Examples
from actiserv_learning.family import Family
from actiserv_learning.folds import held_out_folds
from actiserv_learning.papers.parts.inputs import columns_within, fit_inputs
from actiserv_learning.papers.parts.machines import (
    FOLDS,
    MOST_WINDOWS,
    fit_machines,
    one_against_all,
)
from actiserv_learning.papers.parts.pairwise import fit_pairwise
from actiserv_learning.settings import Settings

SELECTED_FEATURES = 20


class LayeredSvmFamily(Family):
    def train(
        self, examples: Examples, header: Header, settings: Settings, rng: np.random.Generator
    ) -> LayeredSvmClassifier:
        examples = examples.sample(MOST_WINDOWS, rng)
        inputs = fit_inputs(examples, settings.max_features, rng)
        values, labels = inputs.of_features(examples.features), examples.labels(header.activities)
        folds = held_out_folds(examples, FOLDS)
        lower = fit_machines(values, one_against_all(labels, len(header.activities)), folds)
        selected = columns_within(SELECTED_FEATURES, values, examples, rng)
        # Verdicts on windows that the lower machines trained on would teach blind trust in them.
        upper = fit_pairwise(with_verdicts(values[:, selected], lower.held_out), labels, folds)
        return LayeredSvmClassifier(inputs, lower.machines, selected, upper)
