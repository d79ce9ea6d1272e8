"""Giving the reader an uploaded file, and putting what it says in HTTP's terms."""

import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PureWindowsPath
from tempfile import TemporaryDirectory
from typing import IO

from actiserv import InputError
from actiserv_readers.limits import time_limit
from actiserv_readers.study import stored_name
from actiserv_server.errors import TooLargeError
from actiserv_server.settings import MIB

READING_CPU_S = 10.0
READING_CPU_S_PER_MIB = 2.0

_OPTION = re.compile(r"(?<= )--([a-z-]+)")


@contextmanager
def on_disk(stream: IO[bytes]) -> Iterator[Path]:
    """The file is gone when the block ends."""
    with TemporaryDirectory(prefix="actiserv-") as folder:
        with (path := Path(folder, "upload")).open("wb") as copy:
            stream.seek(0)
            shutil.copyfileobj(stream, copy)
        try:
            with time_limit(READING_CPU_S + READING_CPU_S_PER_MIB * path.stat().st_size / MIB):
                yield path
        except InputError as error:
            kind = TooLargeError if error.code == "too_large" else InputError
            raise kind(for_queries(str(error)), code=error.code) from error


def plain_name(filename: str | None) -> str:
    return stored_name(PureWindowsPath(filename or "").name)


def for_queries(message: str) -> str:
    return _OPTION.sub(lambda option: f"the API's ?{option[1].replace('-', '_')}=", message)
