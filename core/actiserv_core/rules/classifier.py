"""A module set of the default family, and how it is stored."""

from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from actiserv_core.arrays import Bools, Ints
from actiserv_core.model.binary import Reader, Writer, damaged
from actiserv_core.model.classifier import Classifier
from actiserv_core.model.header import Header
from actiserv_core.rules.features import feature_count, free_level_count
from actiserv_core.rules.module import Module
from actiserv_core.rules.novelty import Novelty
from actiserv_core.rules.queue import Modules, Queue
from actiserv_core.rules.scaling import Scaling

MOST_MODULES = 8

_PLACER_FORMAT = 2


@dataclass(frozen=True, eq=False)
class RulesClassifier(Modules, Classifier):
    """`prototypes` (activities, features) holds each activity's mean standardised features.

    Devices do not use them: they let a set be trained further when its data is not at hand.
    """

    family: ClassVar[str] = "rules"

    prototypes: Ints

    @property
    def mask_shape(self) -> tuple[int, int]:
        widest = max(len(module.projection) for module in self.modules)
        return len(self.module_of) + len(self.modules), widest

    @property
    def format(self) -> int:
        return 1 if self.placer is None else _PLACER_FORMAT

    def in_format(self, latest: int) -> Self:
        return self if latest >= _PLACER_FORMAT else replace(self, placer=None)

    def split_mask(self, mask: Bools) -> list[Bools]:
        """A mask (..., rules, dimensions), module by module. Bits past a module's are ignored."""
        ends = np.cumsum([len(module.rules) for module in self.modules])
        parts = zip(np.split(mask, ends[:-1], axis=-2), self.modules, strict=True)
        return [rows[..., : len(module.projection)] for rows, module in parts]

    def start(self, mask: Bools | None) -> Queue:
        masks = [None] * len(self.modules) if mask is None else self.split_mask(mask)
        return Queue(self, [m.weights(bits) for m, bits in zip(self.modules, masks, strict=True)])

    def write(self, out: Writer) -> None:
        out.put("u1", len(self.modules))
        out.put("u1", self.module_of)
        self.scaling.write(out)
        for module in self.modules:
            module.write(out)
        self.novelty.write(out)
        out.put("i1", self.prototypes)
        if self.placer is not None:
            self.placer.write(out)

    @classmethod
    def read(cls, source: Reader, header: Header) -> Self:
        activities, features = len(header.activities), feature_count(header.sensors)
        count = source.number("u1", within=(1, MOST_MODULES))
        module_of = source.array("u1", activities, within=(0, count - 1))
        sizes = np.bincount(module_of, minlength=count)
        if not sizes.all():
            raise damaged("a module has no activity")
        scaling = Scaling.read(source, features)
        modules = tuple(
            Module.read(source, answers=size + 1, features=features) for size in sizes.tolist()
        )
        free = free_level_count(header.sensors)
        novelty = Novelty.read(source, activities=activities, features=free)
        prototypes = source.array("i1", activities, features)
        placer = None
        if source.version >= _PLACER_FORMAT:
            placer = Module.read(source, answers=2, features=features)
        return cls(header.sensors, scaling, module_of, modules, novelty, prototypes, placer=placer)
