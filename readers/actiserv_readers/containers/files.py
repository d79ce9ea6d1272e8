"""A file wherever it lies: on disk, in an archive or in memory, and compressed or not."""

import bz2
import gzip
import io
import lzma
import re
import shutil
import tempfile
import weakref
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import IO, Any, Self
from zipfile import BadZipFile

from actiserv_core.errors import InputError
from actiserv_readers.limits import LARGEST_WHOLE_BYTES, largest_unpacked_bytes, require_time_left

HEAD_BYTES = 1 << 20
_BLOCK_BYTES = 2 << 20

# zipfile raises RuntimeError for a password, and ValueError for a bad name or offset.
DAMAGE = (OSError, EOFError, RuntimeError, ValueError, zlib.error, lzma.LZMAError, BadZipFile)
_COMPRESSIONS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b\x08": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}


@dataclass(eq=False)
class File:
    path: PurePosixPath
    size_bytes: int
    open: Callable[[], IO[bytes]]
    packing: float = 1.0  # the share of its size that it takes in the archives around it
    share_read: float = field(default=0.0, init=False)

    @classmethod
    def on_disk(cls, location: Path, name: str) -> Self:
        return cls(PurePosixPath(name), location.stat().st_size, lambda: location.open("rb"))

    @classmethod
    def in_memory(cls, name: str | PurePosixPath, content: bytes) -> Self:
        return cls(PurePosixPath(name), len(content), lambda: io.BytesIO(content))

    @property
    def name(self) -> str:
        return self.path.name

    @cached_property
    def signature(self) -> bytes:
        """The first bytes, which tell the kind of file."""
        return next(self.blocks(first_bytes=512), b"")

    def blocks(self, *, first_bytes: int = HEAD_BYTES) -> Iterator[bytes]:
        try:
            with self.open() as stored:
                # A refusal's traceback can keep this generator until the collector finds it.
                weakref.finalize(self, stored.close)
                stream = _decompressed(stored)
                total_bytes = 0
                while block := stream.read(_BLOCK_BYTES if total_bytes else first_bytes):
                    total_bytes += len(block)
                    require_time_left(self.name)
                    if stream is not stored:
                        self.require_modest_expansion(total_bytes)
                    self.share_read = stored.tell() / max(self.size_bytes, 1)
                    yield block
        except InputError:
            raise
        except DAMAGE as error:
            raise damaged(self.name, error) from error

    def records(self, size_bytes: int, *, at_once: int) -> Iterator[bytes]:
        """Up to `at_once` whole records at a time, and last what is left of one that is cut."""
        rest, most_bytes = b"", size_bytes * at_once
        for block in self.blocks():
            content = rest + block
            end = len(content) - len(content) % size_bytes
            for start in range(0, end, most_bytes):
                yield content[start : min(start + most_bytes, end)]
            rest = content[end:]
        if rest:
            yield rest

    def excerpts(self, count: int, size_bytes: int) -> list[bytes] | None:
        """Evenly spread pieces, or None where the file can only be read from its start."""
        try:
            with self.open() as stored:
                if not isinstance(stored, io.BufferedReader) or _decompressed(stored) is not stored:
                    return None
                pieces = []
                for number in range(1, count + 1):
                    stored.seek(max(0, self.size_bytes * number // count - size_bytes))
                    pieces.append(stored.read(size_bytes))
                return pieces
        except OSError as error:
            raise damaged(self.name, error) from error

    def seekable(self) -> IO[bytes]:
        """For formats whose index is at the end. A packed file is copied out."""
        with ExitStack() as on_failure:
            if self.excerpts(0, 0) is not None:
                return self.open()
            copy = on_failure.enter_context(tempfile.SpooledTemporaryFile(LARGEST_WHOLE_BYTES // 2))
            for block in self.blocks():
                copy.write(block)
            on_failure.pop_all()
            return copy

    def whole(self, *, most_bytes: int = LARGEST_WHOLE_BYTES) -> bytes:
        content = bytearray()
        for block in self.blocks():
            content += block
            if len(content) > most_bytes:
                raise too_large_to_hold(self.name, f"is over {most_bytes >> 20} MB")
        return bytes(content)

    def require_modest_expansion(self, unpacked_bytes: int) -> None:
        limit = largest_unpacked_bytes(round(self.size_bytes * self.packing))
        if unpacked_bytes > limit:
            raise InputError(
                f"{self.name} unpacks to over {limit >> 20:,} MB, far more than a recording of "
                "its size. If it is one, unpack it first.",
                code="too_large",
            )


def _decompressed(stored: IO[bytes]) -> IO[bytes]:
    start = stored.read(10)
    stored.seek(0)
    found = (opener(stored) for mark, opener in _COMPRESSIONS.items() if re.match(mark, start))
    return next(found, stored)


class Scratch:
    """A private temporary folder that lasts as long as the files made from it."""

    def __init__(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="actiserv-"))
        weakref.finalize(self, shutil.rmtree, self.folder, ignore_errors=True)

    def file(self, stored_as: str, path: PurePosixPath) -> File:
        size_bytes = (self.folder / stored_as).stat().st_size
        return File(path, size_bytes, lambda: (self.folder / stored_as).open("rb"))


def too_large_to_hold(name: str, excess: str) -> InputError:
    return InputError(
        f"{name} {excess}, the limit for what must be read whole. Export CSV, which has no limit.",
        code="too_large",
    )


def damaged(name: str, error: Exception) -> InputError:
    if isinstance(error, PermissionError):
        return InputError(f"{name} may not be read. Check its permissions.", code="unreadable")
    cause = " ".join(str(error).split())[:120]
    if "password" in cause:
        return InputError(f"{name} needs a password. Unpack it first.", code="unreadable")
    return InputError(
        f"{name} is damaged or cut short ({cause}). Copy or export it again.", code="damaged_file"
    )
