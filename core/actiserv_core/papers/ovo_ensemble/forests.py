"""A random forest for each pair of activities, in flat arrays."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from actiserv_core.arrays import Floats, Ints
from actiserv_core.model.binary import Reader, Writer, damaged

CERTAIN = 127


@dataclass(frozen=True, eq=False)
class Forests:
    """`roots` is (pairs, trees). Nodes stand in preorder, so a left child follows its parent.

    A split goes right, `skips` nodes ahead, if its feature is above its value. A leaf skips
    nothing, and its value is the chance of the pair's first activity, out of CERTAIN.
    """

    roots: Ints
    features: Ints
    values: Ints
    skips: Ints

    def __call__(self, inputs: Ints) -> Floats:
        """The chances (n, pairs) for inputs (n, features)."""
        nodes = np.tile(self.roots.ravel(), len(inputs))
        going = np.flatnonzero(self.skips[nodes])
        while len(going):
            at = nodes[going]
            right = inputs[going // self.roots.size, self.features[at]] > self.values[at]
            nodes[going] = at = at + np.where(right, self.skips[at], 1)
            going = going[self.skips[at] > 0]
        leaves = self.values[nodes].reshape(-1, *self.roots.shape)
        chances: Floats = leaves.mean(axis=2) / CERTAIN
        return chances

    def write(self, out: Writer) -> None:
        out.put("u4", [len(self.skips), self.roots.shape[1], *self.roots.ravel()])
        out.put("u2", [self.features, self.skips])
        out.put("i1", self.values)

    @classmethod
    def read(cls, source: Reader, *, pairs: int, features: int) -> Self:
        nodes, trees = source.number("u4"), source.number("u4", within=(1, 1 << 16))
        roots = source.array("u4", pairs, trees, within=(0, nodes - 1))
        columns = source.array("u2", nodes, within=(0, features - 1))
        skips, values = source.array("u2", nodes), source.array("i1", nodes)
        if (np.arange(nodes) + skips >= nodes).any():
            raise damaged("a branch leads out of its forest")
        return cls(roots, columns, values, skips)
