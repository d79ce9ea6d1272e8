"""The files of a folder or a zip. Nothing is extracted, and no path leads outside."""

import os
import re
import weakref
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import IO

from actiserv_core.errors import InputError
from actiserv_readers.containers.files import DAMAGE, File, damaged
from actiserv_readers.limits import MOST_MEMBERS

_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_LONGEST_INDEX_BYTES = 300 * MOST_MEMBERS


def require_file_or_folder(path: Path) -> None:
    try:
        exists, usable = path.exists(), path.is_file() or path.is_dir()
    except OSError as error:
        raise damaged(str(path), error) from error
    if not exists:
        raise InputError(f"{path} does not exist. Check the path.", code="no_such_file")
    if not usable:
        raise InputError(f"{path} is a pipe or device. Save it as a file.", code="unreadable")


def is_zip(file: File) -> bool:
    return file.signature.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def inner_path(text: str, *, where: str) -> PurePosixPath:
    """A relative path, written on any system, that stays inside its folder."""
    path = PurePosixPath(text.replace("\\", "/"))
    if path.is_absolute() or ".." in path.parts or re.match(r"[A-Za-z]:/", str(path)):
        raise _leaves(text, where)
    return path


def list_folder(folder: Path) -> list[File]:
    paths = list(islice(_walk(folder), MOST_MEMBERS + 1))
    _require_few(len(paths), folder.name)
    return [
        File(
            PurePosixPath(path.relative_to(folder)),
            path.stat().st_size,
            partial(_open, folder, path),
        )
        for path in sorted(paths)
    ]


def list_zip(file: File) -> list[File]:
    archive = _open_zip(file)
    members = []
    for member in archive.infolist():
        path = inner_path(member.filename, where=file.name)
        if not member.filename.endswith(("/", "\\")) and not any(map(_is_hidden, path.parts)):
            packing = file.packing * min(1.0, member.compress_size / max(member.file_size, 1))
            members.append(File(path, member.file_size, partial(archive.open, member), packing))
    return sorted(members, key=lambda member: member.path)


def _open_zip(file: File) -> zipfile.ZipFile:
    with ExitStack() as on_failure:
        try:
            stream = on_failure.enter_context(file.seekable())
            # zipfile builds its whole index before it can be asked how long that is.
            if _index_bytes(stream) > _LONGEST_INDEX_BYTES:
                _require_few(MOST_MEMBERS + 1, file.name)
            archive = zipfile.ZipFile(stream)
        except InputError:
            raise
        except DAMAGE as error:
            raise damaged(file.name, error) from error
        weakref.finalize(archive, on_failure.pop_all().close)
    _require_few(len(archive.infolist()), file.name)
    file.require_modest_expansion(sum(member.file_size for member in archive.infolist()))
    # For the other methods, zipfile unpacks all that it has read, whatever size was declared.
    if any(member.compress_type not in _METHODS for member in archive.infolist()):
        raise InputError(
            f"{file.name} is packed by a method other than Deflate. Unpack it first.",
            code="unsupported_format",
        )
    return archive


def _index_bytes(stream: IO[bytes]) -> int:
    """The size of the central directory, from the records that end a zip."""
    size_bytes = stream.seek(0, os.SEEK_END)
    stream.seek(max(0, size_bytes - 66_000))
    tail = stream.read()
    if (end := tail.rfind(b"PK\x05\x06")) < 0:
        return 0
    is_zip64 = tail[end - 20 : end - 16] == b"PK\x06\x07"
    declared = tail[end - 36 : end - 28] if is_zip64 else tail[end + 12 : end + 16]
    return min(size_bytes, int.from_bytes(declared, "little"))


def _walk(folder: Path) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not _is_hidden(name)]
        paths = (Path(parent, name) for name in names if not _is_hidden(name))
        yield from filter(os.path.isfile, paths)


def _open(folder: Path, path: Path) -> IO[bytes]:
    if path.is_symlink() and not path.resolve().is_relative_to(folder.resolve()):
        raise _leaves(f"{path.name}, a link", folder.name)
    return path.open("rb")


def _is_hidden(name: str) -> bool:
    return name.startswith((".", "~$")) or name in ("__MACOSX", "Thumbs.db", "desktop.ini")


def _require_few(count: int, name: str) -> None:
    if count > MOST_MEMBERS:
        raise InputError(
            f"{name} holds over {MOST_MEMBERS:,} files, which is the limit. Split it up.",
            code="too_large",
        )


def _leaves(path: str, where: str) -> InputError:
    return InputError(
        f"{where} names {path[:200]!r}, which lies outside its folder. Move the file inside, "
        "and name it by a relative path.",
        code="unsafe_path",
    )
