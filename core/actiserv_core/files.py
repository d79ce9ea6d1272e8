"""Files that are whole or absent, whenever the process is killed or the power fails."""

import errno
import os
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from actiserv_core.errors import OutboxFullError, StorageError

_PARTIAL = ".partial"
_ABANDONED_AFTER_S = 3600


def write_atomically(path: Path, chunks: Iterable[bytes]) -> None:
    """Only the owner can read the result."""
    with storage_errors(path):
        make_folder(path.parent)
        descriptor, partial = tempfile.mkstemp(_PARTIAL, dir=path.parent)
        try:
            with os.fdopen(descriptor, "wb") as file:
                file.writelines(chunks)
                file.flush()
                flush_to_drive(descriptor)
            Path(partial).replace(path)
        finally:
            Path(partial).unlink(missing_ok=True)
        _flush_folder(path.parent)


def make_folder(folder: Path) -> None:
    if not folder.is_dir():
        make_folder(folder.parent)
        folder.mkdir(mode=0o700, exist_ok=True)
        _flush_folder(folder.parent)


def remove_abandoned(folder: Path) -> None:
    """Delete the unfinished writes of killed processes, but none that may still be going on."""
    for path in folder.rglob(f"*{_PARTIAL}"):
        with suppress(OSError):
            if path.stat().st_mtime < time.time() - _ABANDONED_AFTER_S:
                path.unlink()


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """One thread or process at a time, where the disk has locks. A kill frees the lock."""
    with ExitStack() as held:
        with suppress(OSError):
            _lock(folder, held)
        yield


def flush_to_drive(descriptor: int) -> None:
    if sys.platform == "darwin":
        import fcntl

        # There fsync stops at the drive's cache. Some file systems offer no more than that.
        with suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
            return
    os.fsync(descriptor)


@contextmanager
def storage_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise OutboxFullError(
                f"The disk has no room for {path}. Free some, and try again.", code="disk_full"
            ) from error
        raise StorageError(f"Cannot use {path}: {error.strerror}.") from error


def _lock(folder: Path, held: ExitStack) -> None:
    if sys.platform == "win32":
        import msvcrt

        # Windows locks only bytes of a file, and waits ten seconds at most.
        held.callback(os.close, descriptor := os.open(folder / "lock", os.O_RDWR | os.O_CREAT))
        while True:
            try:
                msvcrt.locking(descriptor, msvcrt.LK_LOCK, 1)
                break
            except OSError as error:
                if error.errno != errno.EDEADLK:
                    raise
        held.callback(msvcrt.locking, descriptor, msvcrt.LK_UNLCK, 1)
    else:
        import fcntl

        held.callback(os.close, descriptor := os.open(folder, os.O_RDONLY))
        fcntl.flock(descriptor, fcntl.LOCK_EX)
        # Closing is not enough if a fork has copied the descriptor.
        held.callback(fcntl.flock, descriptor, fcntl.LOCK_UN)


def _flush_folder(folder: Path) -> None:
    """A new name is on the disk only once its folder is. Not every system can be asked."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            flush_to_drive(descriptor)
        finally:
            os.close(descriptor)
