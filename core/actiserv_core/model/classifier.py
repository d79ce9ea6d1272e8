"""What a family of models provides on a device."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar, NamedTuple, Self, TypeAlias

from actiserv_core.arrays import Bools, Counts, Ints
from actiserv_core.model.binary import Reader, Writer
from actiserv_core.model.header import Header
from actiserv_core.model.placement import Clues


class Evidence(NamedTuple):
    """`scores` is (windows, activities): base-2 log-likelihoods in Q8, up to a constant a row.

    `clues` are to the placement, from a set that looks for them.
    """

    scores: Ints
    unknown: Bools
    clues: Clues | None = None


Scorer: TypeAlias = Callable[[Counts], Evidence]
"""Scores the next windows (n, 128, axes) of one stretch. It may remember earlier ones."""


class Classifier(ABC):
    family: ClassVar[str]

    @classmethod
    @abstractmethod
    def read(cls, source: Reader, header: Header) -> Self: ...

    @abstractmethod
    def write(self, out: Writer) -> None: ...

    @abstractmethod
    def start(self, mask: Bools | None) -> Scorer:
        """A scorer for a new stretch. Its answers must not depend on how windows are batched."""

    @property
    def mask_shape(self) -> tuple[int, int] | None:
        """(rules, dimensions), or None if this family takes no mask."""
        return None

    @property
    def format(self) -> int:
        """The earliest model format that holds it."""
        return 1

    def in_format(self, latest: int) -> Self:
        """Without what a runtime that reads formats up to `latest` does not know."""
        return self
