"""What was recognised, on its way to the outbox.

A record for each push would be 67,500 files a day. So each push adds a line to a journal, which
becomes records when it has grown and at every sync, whichever process that is in.
"""

import json
import logging
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np

from actiserv._client.clock import StreamClock
from actiserv._client.outbox import Outbox
from actiserv._recognizer import Result
from actiserv_core.day.measures import measure
from actiserv_core.errors import StorageError
from actiserv_core.files import locked, make_folder, storage_errors
from actiserv_core.model.fixed import ONE
from actiserv_core.model.model import Model
from actiserv_core.signal.grid import to_counts
from actiserv_core.wire.timeline import MOST_WINDOWS

log = logging.getLogger("actiserv")

_FULL_BYTES = 256 * 1024
_MOST_BYTES = 4 * _FULL_BYTES
_MEASURED_AT_ONCE = 1024
# A record's times stay within 31 bits, and one wrong clock spoils no other day's record.
_LONGEST_RECORD_MS = 86_400_000


class Journal:
    def __init__(self, folder: Path, outbox: Outbox) -> None:
        self._folder = folder
        self._path = folder / "timeline"
        self._outbox = outbox

    def begin(self) -> None:
        with storage_errors(self._folder):
            make_folder(self._folder)

    def hear(self, results: Sequence[Result], model: Model, clock: StreamClock) -> None:
        """Recognition goes on whatever happens to the disk."""
        try:
            with locked(self._folder), storage_errors(self._path):
                if self._size_bytes() > _MOST_BYTES:
                    self._empty()
                with self._path.open("a", encoding="ascii") as file:
                    file.writelines(_lines(results, model, clock))
                if self._size_bytes() > _FULL_BYTES:
                    self._empty()
        except StorageError as error:
            log.warning("The timeline cannot be kept: %s", error)

    def flush(self) -> None:
        with locked(self._folder), storage_errors(self._path):
            if self._size_bytes():
                self._empty()

    def _size_bytes(self) -> int:
        with suppress(FileNotFoundError):
            return self._path.stat().st_size
        return 0

    def _empty(self) -> None:
        """A kill between the two steps sends some windows twice, and they count once."""
        self._outbox.add("timelines", list(_records(self._path.read_bytes())))
        self._path.unlink()


def _lines(results: Sequence[Result], model: Model, clock: StreamClock) -> Iterator[str]:
    said_by = {
        "model": model.name,
        "activities": model.activities,
        "contexts": model.contexts,
        "gravity": model.sensors != "linear",
    }
    for offset_min, windows in groupby(_windows(results, model, clock), itemgetter(0)):
        entry = [said_by | {"utc_offset_min": offset_min}, [window for _, window in windows]]
        # The break comes first, so that a line which a power cut tore spoils no other.
        yield "\n" + json.dumps(entry, separators=(",", ":"))


def _windows(
    results: Sequence[Result], model: Model, clock: StreamClock
) -> Iterator[tuple[int | None, list[int]]]:
    for first in range(0, len(results), _MEASURED_AT_ONCE):
        batch = results[first : first + _MEASURED_AT_ONCE]
        measures = measure(to_counts(np.stack([result.samples for result in batch])))
        for result, measured in zip(batch, measures.tolist(), strict=True):
            start = clock.at(result.start_s)
            window = [
                round(start.timestamp() * 1000),
                model.activities.index(result.activity),
                int(result.unknown),
                round(result.reliability * ONE),
                result.steps,
            ]
            yield clock.offset_min(start), window + measured


def _records(journal: bytes) -> Iterator[dict[str, Any]]:
    def record_of(entry: tuple[dict[str, Any], list[int]]) -> tuple[dict[str, Any], int]:
        return entry[0], entry[1][0] // _LONGEST_RECORD_MS

    for (shared, _), entries in groupby(_entries(journal), record_of):
        windows = np.array([window for _, window in entries])
        for part in np.split(windows, range(MOST_WINDOWS, len(windows), MOST_WINDOWS)):
            start_ms = int(part[:, 0].min())
            part[:, 0] -= start_ms
            yield shared | {"start_ms": start_ms, "windows": part.tolist()}


def _entries(journal: bytes) -> Iterator[tuple[dict[str, Any], list[int]]]:
    for line in journal.split(b"\n")[1:]:
        try:
            shared, windows = json.loads(line)
        except (ValueError, TypeError):
            log.warning("A damaged part of the timeline was left out.")
        else:
            yield from ((shared, window) for window in windows)
