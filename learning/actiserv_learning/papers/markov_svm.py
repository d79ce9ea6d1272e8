"""Trains one-against-one SVMs with a choice of confidence and coupling."""

from dataclasses import dataclass

import numpy as np

from actiserv_core.model.header import Header
from actiserv_core.papers.markov_svm import MarkovSvmClassifier
from actiserv_learning.examples import Examples
from actiserv_learning.family import Family
from actiserv_learning.folds import held_out_folds
from actiserv_learning.papers.parts.inputs import fit_inputs
from actiserv_learning.papers.parts.machines import FOLDS, MOST_WINDOWS
from actiserv_learning.papers.parts.pairwise import fit_pairwise
from actiserv_learning.settings import Settings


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
