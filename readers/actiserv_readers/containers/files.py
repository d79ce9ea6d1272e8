"""A file wherever it lies: on disk, in an archive or in memory, and gzipped or not."""

import gzip
import io
import shutil
import tempfile
import weakref
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import IO, Self

from actiserv_core.errors import InputError
from actiserv_readers.limits import LARGEST_WHOLE_BYTES, largest_unpacked_bytes, require_time_left

HEAD_BYTES = 1 << 20
_BLOCK_BYTES = 2 << 20

# zipfile raises RuntimeError for a password, and ValueError for a bad name or offset.
DAMAGE = (OSError, EOFError, RuntimeError, ValueError, zlib.error, zipfile.BadZipFile)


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
                packed = stored.read(2) == b"\x1f\x8b"
                stored.seek(0)
                stream = gzip.GzipFile(fileobj=stored) if packed else stored
                total_bytes = 0
                while block := stream.read(_BLOCK_BYTES if total_bytes else first_bytes):
                    total_bytes += len(block)
                    require_time_left(self.name)
                    if packed:
                        self.require_modest_expansion(total_bytes)
                    self.share_read = stored.tell() / max(self.size_bytes, 1)
                    yield block
        except InputError:
            raise
        except DAMAGE as error:
            raise damaged(self.name, error) from error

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
