"""A module set, with or without a mask: what a `.model` file holds."""

import hashlib
import os
from dataclasses import dataclass, replace
from functools import cache, cached_property
from importlib.resources import files
from pathlib import Path
from typing import Self

from actiserv_core.arrays import Bools
from actiserv_core.errors import ModelError
from actiserv_core.families import classifier_type
from actiserv_core.model.binary import MASK_MAGIC, SET_MAGIC, Reader, Writer, checksum_of, damaged
from actiserv_core.model.classifier import Classifier
from actiserv_core.model.header import Header
from actiserv_core.signal.grid import Profile, profile_named


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """An immutable, verified model. Get one from `load`, `from_bytes` or `starter`."""

    header: Header
    classifier: Classifier
    set_bytes: bytes
    mask_bits: Bools | None = None

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        try:
            with Path(path).expanduser().open("rb") as file:
                magic = file.read(len(SET_MAGIC))
                return cls.from_bytes(magic + file.read() if magic == SET_MAGIC else magic)
        except OSError as error:
            raise ModelError(
                f"Cannot open the model {path}: {error.strerror}. Name a .model file.",
                code="missing_model",
            ) from error
        except ModelError as error:
            raise ModelError(f"{path}: {error}", code=error.code) from None

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        source = Reader(bytes(data), SET_MAGIC)
        family = classifier_type(source.text())
        header = Header.read(source)
        model = cls(header, family.read(source, header), source.block)
        source.finish()
        return model.with_mask(bytes(data[len(source.block) :]) or None)

    @staticmethod
    def starter(sensors: Profile = "accel+gyro") -> "Model":
        """The model that ships in the package, for a device carried anywhere."""
        return _starter(profile_named(sensors))

    def to_bytes(self) -> bytes:
        return self.set_bytes + (self.mask_bytes or b"")

    def save(self, path: str | os.PathLike[str]) -> None:
        Path(path).expanduser().write_bytes(self.to_bytes())

    def with_mask(self, mask: bytes | None) -> Self:
        """The same set under another mask, or under none."""
        if mask is None:
            return replace(self, mask_bits=None)
        source = Reader(bytes(mask), MASK_MAGIC)
        owner, shape = source.number("u4"), (source.number("u2"), source.number("u2"))
        if owner != checksum_of(self.set_bytes) or shape != self.classifier.mask_shape:
            raise ModelError(
                "The mask was made for another module set. Download the whole model.",
                code="wrong_mask",
            )
        bits = source.bits(*shape)
        source.finish()
        if len(mask) != len(source.block):
            raise damaged("bytes follow its mask")
        return replace(self, mask_bits=bits)

    def in_format(self, latest: int) -> "Model":
        """For a runtime that reads formats up to `latest`. Format 1 remembers no placement."""
        if self.format <= latest:
            return self
        earlier = assemble(self.header, self.classifier.in_format(latest))
        return replace(earlier, mask_bits=self.mask_bits)

    @cached_property
    def mask_bytes(self) -> bytes | None:
        if self.mask_bits is None:
            return None
        out = Writer()
        out.put("u4", checksum_of(self.set_bytes))
        out.put("u2", self.mask_bits.shape)
        out.bits(self.mask_bits)
        return out.seal(MASK_MAGIC)

    @cached_property
    def name(self) -> str:
        """The start of the file's SHA-256."""
        return hashlib.sha256(self.to_bytes()).hexdigest()[:12]

    @property
    def family(self) -> str:
        return self.classifier.family

    @property
    def format(self) -> int:
        return self.classifier.format

    @property
    def sensors(self) -> Profile:
        return self.header.sensors

    @property
    def activities(self) -> tuple[str, ...]:
        return self.header.activities

    @property
    def contexts(self) -> tuple[str, ...]:
        """The context of each activity."""
        return self.header.contexts

    def __repr__(self) -> str:
        return f"<Model {self.name}: {self.family}, {self.sensors}, {', '.join(self.activities)}>"


def assemble(header: Header, classifier: Classifier) -> Model:
    """Make a model by way of its bytes, so that trainers see exactly what a device will."""
    out = Writer()
    out.text(classifier.family)
    header.write(out)
    classifier.write(out)
    return Model.from_bytes(out.seal(SET_MAGIC, classifier.format))


@cache
def _starter(sensors: Profile) -> Model:
    return Model.from_bytes((files("actiserv_core") / "starters" / f"{sensors}.model").read_bytes())
