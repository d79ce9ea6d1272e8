"""Checksummed blocks of little-endian fields. docs/model-format.md has the layout."""

import math
import struct
import zlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from actiserv_core.arrays import Bools
from actiserv_core.errors import ModelError

LATEST_FORMAT = 2
SET_MAGIC = b"ASET"
MASK_MAGIC = b"AMSK"

_LATEST_VERSIONS = {SET_MAGIC: LATEST_FORMAT, MASK_MAGIC: 1}
_HEAD = struct.Struct("<4sII")
_CHECKSUM = struct.Struct("<I")


def damaged(cause: str) -> ModelError:
    return ModelError(f"The model is damaged: {cause}. Download or train it again.")


class Writer:
    def __init__(self) -> None:
        self._body = bytearray()

    def put(self, dtype: str, values: ArrayLike) -> None:
        """Append a number or an array as `dtype`, such as "u1", "i2" or "f4"."""
        given = np.asarray(values)
        if not np.isfinite(given).all():
            raise damaged("it holds a number that is not finite")
        stored = given.astype(f"<{dtype}")
        if stored.dtype.kind != "f" and not np.array_equal(stored, given):
            raise damaged(f"a number does not fit {stored.dtype.name}")
        self._body += stored.tobytes()

    def bits(self, flags: Bools) -> None:
        """Each row is packed into whole bytes, from their lowest bits."""
        self.put("u1", np.packbits(flags, axis=-1, bitorder="little"))

    def text(self, value: str) -> None:
        encoded = value.encode()
        self.put("u1", len(encoded))
        self._body += encoded

    def seal(self, magic: bytes, version: int = 1) -> bytes:
        length = _HEAD.size + len(self._body) + _CHECKSUM.size
        block = _HEAD.pack(magic, version, length) + self._body
        return block + _CHECKSUM.pack(zlib.crc32(block))


class Reader:
    """Opens the block at the start of `data`. Any read that does not fit raises ModelError."""

    def __init__(self, data: bytes, magic: bytes) -> None:
        if not data.startswith(magic):
            kind = "model" if magic == SET_MAGIC else "mask"
            raise ModelError(f"This is not an ActiServ {kind}. Download or train one.")
        if len(data) < _HEAD.size + _CHECKSUM.size:
            raise damaged("it is cut short")
        _, self.version, length = _HEAD.unpack_from(data)
        if not _HEAD.size + _CHECKSUM.size <= length <= len(data):
            raise damaged("it is cut short")
        self.block = data[:length]
        self._at, self._end = _HEAD.size, length - _CHECKSUM.size
        if zlib.crc32(data[: self._end]) != checksum_of(self.block):
            raise damaged("its checksum does not match")
        if not 1 <= self.version <= _LATEST_VERSIONS[magic]:
            raise ModelError(
                f"The model has format version {self.version}, and this ActiServ reads up to "
                f"{_LATEST_VERSIONS[magic]}. Upgrade ActiServ.",
                code="unsupported_model",
            )

    def array(
        self, dtype: str, *shape: int, within: tuple[float, float] | None = None
    ) -> NDArray[Any]:
        """The next array, widened to int64 or float64. `within` is an inclusive range."""
        stored = np.dtype(f"<{dtype}")
        values = np.frombuffer(self._take(math.prod(shape) * stored.itemsize), stored)
        if not np.isfinite(values).all():
            raise damaged("it holds a number that is not finite")
        wide = values.astype(np.float64 if stored.kind == "f" else np.int64)
        if within is not None and ((wide < within[0]) | (wide > within[1])).any():
            raise damaged("a number is out of range")
        return wide.reshape(shape)

    def number(self, dtype: str, *, within: tuple[int, int] | None = None) -> int:
        return int(self.array(dtype, within=within))

    def bits(self, *shape: int) -> Bools:
        packed = self.array("u1", *shape[:-1], (shape[-1] + 7) // 8).astype(np.uint8)
        return np.unpackbits(packed, axis=-1, count=shape[-1], bitorder="little").astype(bool)

    def text(self) -> str:
        try:
            value = self._take(self.number("u1", within=(1, 255))).decode()
        except UnicodeDecodeError:
            raise damaged("a name is not UTF-8") from None
        if "\0" in value:
            raise damaged("a name holds a null byte")
        return value

    def finish(self) -> None:
        if self._at != self._end:
            raise damaged("it is longer than its contents")

    def _take(self, size: int) -> bytes:
        if self._at + size > self._end:
            raise damaged("it is shorter than its contents")
        self._at += size
        return self.block[self._at - size : self._at]


def checksum_of(block: bytes) -> int:
    return int.from_bytes(block[-_CHECKSUM.size :], "little")
