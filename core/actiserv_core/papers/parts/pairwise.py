"""A multiclass SVM: a machine for each pair of activities, their confidences, and a coupling."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from actiserv_core.arrays import Floats, Ints
from actiserv_core.model.binary import Reader, Writer, damaged
from actiserv_core.model.header import Header
from actiserv_core.papers.parts.coupling import COUPLINGS, logistic, pair_count, wins_of
from actiserv_core.papers.parts.machines import Machines

EPSILON = 1e-3  # no pair is surer than this, which keeps every coupled chance above zero


@dataclass(frozen=True, eq=False)
class PairwiseSvm:
    """`curves` (3, pairs) makes a machine's output J into log odds: a J² + b J + c."""

    activities: int
    machines: Machines
    curves: Floats
    coupling: str

    def evidence_bits(self, inputs: Ints) -> Floats:
        chances = confidences(self.machines(inputs), self.curves)
        return coupled_bits(chances, self.activities, self.coupling)

    def write(self, out: Writer) -> None:
        self.machines.write(out)
        out.put("f4", self.curves)
        out.put("u1", list(COUPLINGS).index(self.coupling))

    @classmethod
    def read(cls, source: Reader, header: Header, *, features: int) -> Self:
        pairs = pairs_in(header)
        machines = Machines.read(source, machines=pairs, features=features)
        curves = source.array("f4", 3, pairs)
        coupling = list(COUPLINGS)[source.number("u1", within=(0, len(COUPLINGS) - 1))]
        return cls(len(header.activities), machines, curves, coupling)


def confidences(outputs: Floats, curves: Floats) -> Floats:
    square, slope, offset = curves
    return logistic((square * outputs + slope) * outputs + offset).clip(EPSILON, 1 - EPSILON)


def coupled_bits(chances: Floats, activities: int, coupling: str) -> Floats:
    """The pairs' chances (n, pairs) as the base-2 logarithm of each activity's."""
    return np.log2(np.maximum(COUPLINGS[coupling](wins_of(chances, activities)), EPSILON**2))


def pairs_in(header: Header) -> int:
    if len(header.activities) < 2:
        raise damaged("it has no pair of activities")
    return pair_count(len(header.activities))
