"""One module: Takagi-Sugeno-Kang rules that map a window to about the number of its class.

The module's own activities count from 1, and 0 is the complement, "not mine". The last
dimension of an input is the module's previous output.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from actiserv_core.arrays import Bools, Floats
from actiserv_core.model.binary import Reader, Writer

LARGEST_INPUT = 128

_JITTER = 1e-6  # no stored covariance can then be singular


@dataclass(frozen=True, eq=False)
class Module:
    """A rule fires with its weight times a Gaussian, and says `value + slopes · (input - centre)`.

    `roots` (rules, dimensions, dimensions) are the lower Cholesky factors of the covariances.
    """

    centres: Floats
    roots: Floats
    log_weights: Floats
    slopes: Floats
    values: Floats

    def write(self, out: Writer) -> None:
        out.put("u1", len(self.centres))
        rows, columns = np.tril_indices(self.centres.shape[1])
        for part in self.centres, self.roots[:, rows, columns], self.slopes:
            out.put("f4", part)
        out.put("f4", [self.log_weights, self.values])

    @classmethod
    def read(cls, source: Reader, dimensions: int) -> Self:
        rules, (rows, columns) = source.number("u1", within=(1, 255)), np.tril_indices(dimensions)
        centres = source.array("f4", rules, dimensions)
        roots = np.zeros((rules, dimensions, dimensions))
        roots[:, rows, columns] = source.array(
            "f4", rules, len(rows), within=(-LARGEST_INPUT, LARGEST_INPUT)
        )
        slopes = source.array("f4", rules, dimensions)
        log_weights, values = source.array("f4", 2, rules)
        return cls(centres, roots, log_weights, slopes, values)


class Mapping:
    """A module under a mask (..., rules, dimensions). Leading axes try many masks at once.

    A cleared bit takes a dimension out of a rule's conclusion, and out of its Gaussian by
    marginalising, so the rule no longer depends on it at all.
    """

    def __init__(self, module: Module, mask: Bools | None = None) -> None:
        bits = np.ones(module.centres.shape, bool) if mask is None else mask
        identity = np.eye(bits.shape[-1])
        covariances = module.roots @ module.roots.mT + _JITTER * identity
        roots = np.linalg.cholesky(
            np.where(bits[..., None] & bits[..., None, :], covariances, identity)
        )
        self._whiten = np.linalg.inv(roots).mT * bits[..., None]
        self._peaks = module.log_weights - np.log(roots.diagonal(0, -2, -1)).sum(axis=-1)
        self._centres = module.centres[:, None]
        self._slopes = (module.slopes * bits)[..., None]
        self._values = module.values[:, None]

    def __call__(self, inputs: Floats) -> Floats:
        """The outputs (..., n) for inputs (..., n, dimensions)."""
        conclusions = (self.gaps(inputs) @ self._slopes)[..., 0] + self._values
        outputs: Floats = (self.shares(inputs) * conclusions).sum(axis=-2)
        return outputs.clip(-1, LARGEST_INPUT)

    def gaps(self, inputs: Floats) -> Floats:
        """(..., rules, n, dimensions)"""
        return inputs[..., None, :, :] - self._centres

    def log_firing(self, inputs: Floats) -> Floats:
        """(..., rules, n)"""
        white = self.gaps(inputs) @ self._whiten
        firing: Floats = self._peaks[..., None] - np.vecdot(white, white) / 2
        return firing

    def shares(self, inputs: Floats) -> Floats:
        """Each rule's share (..., rules, n) of the firing."""
        logs = self.log_firing(inputs)
        firing = np.exp(logs - logs.max(axis=-2, keepdims=True))
        shares: Floats = firing / firing.sum(axis=-2, keepdims=True)
        return shares


def memberships(outputs: Floats | float, activities: int) -> Floats:
    """Triangular fuzzy numbers (..., 1 + activities), each reaching zero at its neighbours."""
    gaps = np.abs(np.asarray(outputs)[..., None] - np.arange(activities + 1))
    degrees: Floats = np.maximum(1 - gaps, 0)
    return degrees


def classes_of(outputs: Floats | float, activities: int) -> Floats:
    """The nearest class number, which is that of the highest membership."""
    nearest: Floats = np.rint(outputs).clip(0, activities)
    return nearest
