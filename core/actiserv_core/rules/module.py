"""One module: it tells the activities of its context apart, or says "not mine"."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from actiserv_core.arrays import Bools, Floats, Ints
from actiserv_core.model.binary import Reader, Writer, damaged
from actiserv_core.model.fixed import clamp, dot

MOST_DIMENSIONS = 128
LARGEST_TERM = 4095  # of a dimension and of a weight: 128 of their products fit int32
LARGEST_OFFSET = 1 << 24


@dataclass(frozen=True, eq=False)
class Module:
    """A rectified projection of the features, and a linear rule over it for each answer.

    `reads` marks the features that `projection` (dimensions, features read) takes. `rules` is
    (activities + 1, dimensions), and its last row is the complement class.
    """

    reads: Bools
    projection: Ints
    offsets: Ints
    rules: Ints
    biases: Ints

    @cached_property
    def columns(self) -> Ints:
        return np.flatnonzero(self.reads)

    def project(self, standard: Ints) -> Ints:
        """Standardised features (n, features), ±127, as dimensions in [0, 4095]."""
        sums = dot(standard.take(self.columns, axis=1), self._projection)  # ±2**23
        return clamp((sums + self.offsets) >> 8, 0, LARGEST_TERM)

    def weights(self, mask: Bools | None) -> Floats:
        """The rules as (dimensions, answers). A cleared bit drops its term."""
        return (self.rules if mask is None else self.rules * mask).T.astype(np.float64)

    def score(self, standard: Ints, weights: Floats) -> Ints:
        """Q8 scores (n, answers), within ±2**24."""
        return (dot(self.project(standard), weights) >> 8) + self.biases

    @cached_property
    def _projection(self) -> Floats:
        return self.projection.T.astype(np.float32)

    def write(self, out: Writer) -> None:
        out.put("u1", len(self.projection))
        out.bits(self.reads)
        out.put("i1", self.projection)
        out.put("i4", self.offsets)
        out.put("i2", self.rules)
        out.put("i2", self.biases)

    @classmethod
    def read(cls, source: Reader, *, answers: int, features: int) -> Self:
        dimensions = source.number("u1", within=(1, MOST_DIMENSIONS))
        reads = source.bits(features)
        if not reads.any():
            raise damaged("a module reads no feature")
        return cls(
            reads=reads,
            projection=source.array("i1", dimensions, int(reads.sum())),
            offsets=source.array("i4", dimensions, within=(-LARGEST_OFFSET, LARGEST_OFFSET)),
            rules=source.array("i2", answers, dimensions, within=(-LARGEST_TERM, LARGEST_TERM)),
            biases=source.array("i2", answers),
        )
