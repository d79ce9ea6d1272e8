"""A set of recurrent modules, one for each context, in a dynamic queue."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from actiserv_core.arrays import Bools, Counts, Floats, Ints
from actiserv_core.model.binary import Reader, Writer
from actiserv_core.model.classifier import Classifier, Evidence
from actiserv_core.model.header import Header
from actiserv_core.papers.parts.inputs import read_columns, write_columns
from actiserv_core.papers.parts.memoryless import scores_of
from actiserv_core.papers.rfis.module import Mapping, Module, classes_of, memberships
from actiserv_core.signal.grid import axes_of

_NOISE_VARIANCE = 16  # in counts squared
_LARGEST_FEATURE = 8  # deviations
_LEAST_MEMBERSHIP = 0.002  # what the Markov chain is told of an activity that has none


def features_of(windows: Counts) -> Floats:
    """Each axis's mean, then the logarithm of each axis's variance."""
    return np.hstack([windows.mean(axis=1), np.log(windows.var(axis=1) + _NOISE_VARIANCE)])


def members_of(header: Header) -> list[Ints]:
    """The activities of each module."""
    contexts = np.array(header.contexts)
    return [np.flatnonzero(contexts == context) for context in np.unique(contexts)]


@dataclass(frozen=True, eq=False)
class Standardiser:
    columns: Ints
    means: Floats
    gains: Floats

    def __call__(self, windows: Counts) -> Floats:
        standard = (features_of(windows)[:, self.columns] - self.means) * self.gains
        return standard.clip(-_LARGEST_FEATURE, _LARGEST_FEATURE)


@dataclass(frozen=True, eq=False)
class RfisClassifier(Classifier):
    """An answer whose membership is `tau` or less is filtered: it is flagged as unknown."""

    family: ClassVar[str] = "rfis"

    standardise: Standardiser
    members: list[Ints]
    modules: list[Module]
    tau: float

    @property
    def mask_shape(self) -> tuple[int, int]:
        return sum(len(module.centres) for module in self.modules), self.modules[0].centres.shape[1]

    def mappings(self, mask: Bools | None) -> list[Mapping]:
        """Each module under its rows of a mask (..., rules, dimensions)."""
        ends = np.cumsum([len(module.centres) for module in self.modules])
        parts = np.split(
            np.ones(self.mask_shape, bool) if mask is None else mask, ends[:-1], axis=-2
        )
        return [Mapping(module, bits) for module, bits in zip(self.modules, parts, strict=True)]

    def start(self, mask: Bools | None) -> "Queue":
        return Queue(self, self.mappings(mask))

    def write(self, out: Writer) -> None:
        write_columns(out, self.standardise.columns)
        out.put("f4", [*self.standardise.means, *self.standardise.gains, self.tau])
        for module in self.modules:
            module.write(out)

    @classmethod
    def read(cls, source: Reader, header: Header) -> Self:
        columns = read_columns(source, 2 * axes_of(header.sensors))
        standardise = Standardiser(columns, *source.array("f4", 2, len(columns)))
        tau, members = float(source.array("f4", within=(0, 1))), members_of(header)
        return cls(
            standardise, members, [Module.read(source, len(columns) + 1) for _ in members], tau
        )


class Queue:
    """Asks the modules in turn until one claims the window. That one moves to the front."""

    def __init__(self, classifier: RfisClassifier, mappings: list[Mapping]) -> None:
        self._set, self._mappings = classifier, mappings
        self._order = list(range(len(mappings)))
        self._outputs = np.zeros(len(mappings))

    def __call__(self, windows: Counts) -> Evidence:
        degrees = np.zeros((len(windows), sum(map(len, self._set.members))))
        for row, features in zip(degrees, self._set.standardise(windows), strict=True):
            module = self._ask_in_turn(features)
            members, output = self._set.members[module], self._outputs[module]
            # Far outside its classes, a module still leans to the nearest.
            row[members] = memberships(np.clip(output, 0.01, len(members) + 0.99), len(members))[1:]
        scores = scores_of(np.log2(degrees + _LEAST_MEMBERSHIP))
        return Evidence(scores, degrees.max(axis=1) <= self._set.tau)

    def _ask_in_turn(self, features: Floats) -> int:
        """The module that claims the window or, if none does, the one that comes nearest."""
        for module in self._order:
            inputs = np.append(features, self._outputs[module])
            self._outputs[module] = self._mappings[module](inputs[None])[0]
            if classes_of(self._outputs[module], len(self._set.members[module])):
                self._order.remove(module)
                self._order.insert(0, module)
                return module
        return int(self._outputs.argmax())
