"""Three voters for each pair of activities: a forest, a linear SVM and a discriminant."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from actiserv_core.arrays import Counts, Floats, Ints
from actiserv_core.model.binary import Reader, Writer
from actiserv_core.model.header import Header
from actiserv_core.papers.ovo_ensemble.forests import Forests
from actiserv_core.papers.parts.coupling import logistic, wins_of
from actiserv_core.papers.parts.inputs import Inputs
from actiserv_core.papers.parts.memoryless import Memoryless
from actiserv_core.papers.parts.pairwise import pairs_in

LEARNERS = ("forest", "linear SVM", "LDA")

_BITS_PER_POINT = 6.0


@dataclass(frozen=True, eq=False)
class OvoEnsembleClassifier(Memoryless):
    """`weights` (2, pairs, features) and `biases` (2, pairs) give the linear voters' log odds."""

    family: ClassVar[str] = "ovo-ensemble"

    activities: int
    inputs: Inputs
    forests: Forests
    weights: Floats
    biases: Floats

    def chances(self, inputs: Ints) -> Floats:
        """Each voter's chance (learners, n, pairs) of its pair's first activity."""
        linear = logistic(inputs @ self.weights.mT + self.biases[:, None])
        return np.concatenate([self.forests(inputs)[None], linear])

    def evidence_bits(self, windows: Counts) -> Floats:
        chances = self.chances(self.inputs.of_windows(windows))
        return _BITS_PER_POINT * points(chances, self.activities)

    def write(self, out: Writer) -> None:
        self.inputs.write(out)
        self.forests.write(out)
        out.put("f4", self.weights)
        out.put("f4", self.biases)

    @classmethod
    def read(cls, source: Reader, header: Header) -> Self:
        inputs, pairs = Inputs.read(source, header.sensors), pairs_in(header)
        forests = Forests.read(source, pairs=pairs, features=len(inputs))
        weights, biases = source.array("f4", 2, pairs, len(inputs)), source.array("f4", 2, pairs)
        return cls(len(header.activities), inputs, forests, weights, biases)


def points(chances: Floats, activities: int) -> Floats:
    """The paper's score (n, activities): a voter gives its confidence to the activity it picks."""
    wins = np.array([wins_of(learner, activities) for learner in chances])
    total: Floats = (wins * (wins > 0.5)).sum(axis=(0, 3))
    return total
