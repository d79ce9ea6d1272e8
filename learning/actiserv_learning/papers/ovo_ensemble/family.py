"""Trains a forest, a linear SVM and a discriminant for each pair of activities."""

from dataclasses import dataclass

import numpy as np

from actiserv_core.model.header import Header
from actiserv_core.papers.ovo_ensemble.classifier import OvoEnsembleClassifier
from actiserv_learning.examples import Examples
from actiserv_learning.family import Family
from actiserv_learning.papers.ovo_ensemble.voters import discriminant, flattened, forest, linear_svm
from actiserv_learning.papers.parts.inputs import fit_inputs
from actiserv_learning.papers.parts.machines import one_against_one
from actiserv_learning.settings import Settings

_MOST_WINDOWS_PER_ACTIVITY = 1500
_MOST_WINDOWS = 9000


@dataclass(frozen=True)
class OvoEnsembleFamily(Family):
    """The paper grows 300 trees in each forest."""

    trees: int = 30

    def train(
        self, examples: Examples, header: Header, settings: Settings, rng: np.random.Generator
    ) -> OvoEnsembleClassifier:
        activities = len(header.activities)
        examples = examples.sample(min(_MOST_WINDOWS_PER_ACTIVITY * activities, _MOST_WINDOWS), rng)
        inputs = fit_inputs(examples, settings.max_features, rng)
        values = inputs.of_features(examples.features)
        forests, lines = [], []
        for task in one_against_one(examples.labels(header.activities), activities):
            pair = values[task != 0], task[task != 0] > 0
            forests.append(forest(*pair, self.trees, rng))
            lines.append([linear_svm(*pair), discriminant(*pair)])
        linear = np.swapaxes(lines, 0, 1)
        return OvoEnsembleClassifier(
            activities, inputs, flattened(forests), linear[..., :-1], linear[..., -1]
        )
