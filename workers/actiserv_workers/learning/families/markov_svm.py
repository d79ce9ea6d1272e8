"""Trains one-against-one SVMs with a choice of confidence and coupling."""

from dataclasses import dataclass

import numpy as np

from actiserv._families.markov_svm import MarkovSvmClassifier
from actiserv._model.header import Header
from actiserv_workers.learning.examples import Examples
from actiserv_workers.learning.families.family import Family
from actiserv_workers.learning.families.parts.inputs import fit_inputs
from actiserv_workers.learning.families.parts.machines import FOLDS, MOST_WINDOWS
from actiserv_workers.learning.families.parts.pairwise import fit_pairwise
from actiserv_workers.learning.folds import held_out_folds
from actiserv_workers.learning.settings import Settings


@dataclass(frozen=True)
class MarkovSvmFamily(Family):
    """The defaults are the paper's own proposals."""

    confidence: str = "gaussian"
    coupling: str = "closed-form"

    def train(
        self, examples: Examples, header: Header, settings: Settings, rng: np.random.Generator
    ) -> MarkovSvmClassifier:
        examples = examples.sample(MOST_WINDOWS, rng)
        inputs = fit_inputs(examples, settings.max_features, rng)
        svm = fit_pairwise(
            inputs.of_features(examples.features),
            examples.labels(header.activities),
            held_out_folds(examples, FOLDS),
            confidence=self.confidence,
            coupling=self.coupling,
        )
        return MarkovSvmClassifier(inputs, svm)
