"""Binary support vector machines with a Gaussian kernel, which share their support vectors."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from actiserv_core.arrays import Floats, Ints
from actiserv_core.model.binary import Reader, Writer


@dataclass(frozen=True, eq=False)
class Machines:
    """Machine m has `sizes[m]` terms, each a row of `support` and a signed weight, in turn."""

    gamma: float
    support: Ints
    sizes: Ints
    rows: Ints
    weights: Floats
    biases: Floats

    def __call__(self, inputs: Ints) -> Floats:
        """The outputs (n, machines) for inputs (n, features)."""
        kernel = np.exp(-self.gamma * squared_distances(inputs, self._exact_support))
        return sum_by_machine(kernel[:, self.rows] * self.weights, self.sizes) + self.biases

    @cached_property
    def _exact_support(self) -> Floats:
        return self.support.astype(np.float64)

    def write(self, out: Writer) -> None:
        out.put("f4", self.gamma)
        out.put("u2", [len(self.support), *self.sizes, *self.rows])
        out.put("i1", self.support)
        out.put("f4", [*self.weights, *self.biases])

    @classmethod
    def read(cls, source: Reader, *, machines: int, features: int) -> Self:
        gamma = float(source.array("f4", within=(0, np.inf)))
        count = source.number("u2")
        sizes = source.array("u2", machines, within=(1, count))
        rows = source.array("u2", int(sizes.sum()), within=(0, count - 1))
        support = source.array("i1", count, features)
        weights, biases = source.array("f4", len(rows)), source.array("f4", machines)
        return cls(gamma, support, sizes, rows, weights, biases)


def squared_distances(left: Ints, right: Ints | Floats) -> Floats:
    """(left, right). Whole numbers make them exact, so they do not depend on the batch."""
    one, other = np.asarray(left, np.float64), np.asarray(right, np.float64)
    distances: Floats = np.vecdot(one, one)[:, None] + np.vecdot(other, other) - 2 * one @ other.T
    return distances


def sum_by_machine(terms: Floats, sizes: Ints) -> Floats:
    return np.add.reduceat(terms, np.cumsum(sizes) - sizes, axis=1)
