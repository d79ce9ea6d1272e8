"""The simplest kind of family: one that judges each window alone."""

from abc import abstractmethod

import numpy as np

from actiserv_core.arrays import Bools, Counts, Floats, Ints
from actiserv_core.model.classifier import Classifier, Evidence, Scorer
from actiserv_core.model.fixed import BIT

_WEAKEST_BITS = -64


class Memoryless(Classifier):
    """It takes no mask and flags nothing as unknown."""

    @abstractmethod
    def evidence_bits(self, windows: Counts) -> Floats:
        """Base-2 log-likelihoods (windows, activities), up to a constant a row."""

    def start(self, mask: Bools | None) -> Scorer:
        return lambda windows: Evidence(
            scores_of(self.evidence_bits(windows)), np.zeros(len(windows), bool)
        )


def scores_of(bits: Floats) -> Ints:
    """Rounding down keeps the best answer ahead, however narrowly it leads."""
    relative = np.maximum(bits - bits.max(axis=1, keepdims=True), _WEAKEST_BITS)
    scores: Ints = np.floor(relative * BIT).astype(np.int64)
    return scores
