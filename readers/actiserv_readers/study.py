"""A study: labelled recordings of one or more wearers, in a folder or a zip."""

import math
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from actiserv_core.errors import InputError
from actiserv_core.signal.checks import require_a_window
from actiserv_core.signal.grid import WINDOW_S
from actiserv_core.signal.recording import Recording
from actiserv_readers.containers.files import File
from actiserv_readers.containers.folders import (
    is_zip,
    list_folder,
    list_zip,
    require_file_or_folder,
)
from actiserv_readers.extra import require_extra
from actiserv_readers.findings import ReadWarning
from actiserv_readers.source import Source, naming
from actiserv_readers.studies.catalogue import Catalogue, Entry, Item
from actiserv_readers.studies.folders import read_activity_folders, read_edge_impulse
from actiserv_readers.studies.labels import read_labels
from actiserv_readers.studies.parts import Part, labelled_parts, stored_name
from actiserv_readers.studies.published import read_hapt, read_motionsense, read_wisdm
from actiserv_readers.studies.unlabelled import recordings_in

__all__ = ["Entry", "Part", "Study", "read_study", "recordings_in", "stored_name"]


def _warn(message: str) -> None:
    warnings.warn(message, ReadWarning, stacklevel=3)


@dataclass(frozen=True)
class Study:
    name: str
    entries: list[Entry]
    load: Callable[[Entry], Recording]
    warn: Callable[[str], None] = _warn

    @property
    def wearers(self) -> list[str]:
        return sorted({entry.wearer for entry in self.entries})

    def recordings(self, entries: Iterable[Entry]) -> Iterator[tuple[Entry, Recording]]:
        """One that was stopped too soon is skipped, with a warning, and spoils no others."""
        for entry in entries:
            try:
                recording = self.load(entry)
                require_a_window(recording, name=entry.file)
            except InputError as error:
                if error.code not in ("too_short", "no_samples"):
                    raise
                self.warn(f"Skipped: {error}")
            else:
                yield entry, recording

    def parts(self, entries: Iterable[Entry]) -> Iterator[tuple[Entry, Part]]:
        """The recordings as a service takes them."""
        is_empty = True
        for entry, recording in self.recordings(entries):
            is_empty = False
            yield from ((entry, one) for one in labelled_parts(entry.file, recording, entry.spans))
        if is_empty:
            raise InputError(
                f"No recording in {self.name} has {WINDOW_S} s without a gap, which one window "
                "needs. Record for longer.",
                code="too_short",
            )


def read_study(
    path: str | PathLike[str],
    *,
    warn: Callable[[str], None] | None = None,
    name: str | None = None,
    most_samples: float = math.inf,
) -> Study:
    """Read the labels now, and each recording when it is loaded. `warn` defaults to warnings.

    `name` stands in for the name of a zip that has been stored under another.
    """
    require_extra()
    warn = warn or _warn
    catalogue = _catalogue(Path(path), name)
    items = {item.entry.file: item for item in _items(catalogue, warn)}
    told: set[str] = set()

    def load(entry: Entry) -> Recording:
        recording, messages = _load(items[entry.file], most_samples)
        for message in messages:
            # Fifty files from one app would say the same thing fifty times.
            if (gist := re.sub(r" in \S+|[\d.,]+", "", message)) not in told:
                told.add(gist)
                warn(f"{entry.file}: {_for_studies(message)}")
        return recording

    return Study(catalogue.name, [item.entry for item in items.values()], load, warn)


def _catalogue(path: Path, name: str | None) -> Catalogue:
    """`path` may also be a labels.csv, or lead on into a zip."""
    if path.name.lower() == "labels.csv" and path.is_file():
        path = path.parent
    location = next((parent for parent in path.parents if parent.is_file()), path)
    require_file_or_folder(location)
    if location.is_dir():
        return Catalogue(location.resolve().name, list_folder(location))
    if not is_zip(archive := File.on_disk(location, name or location.name)):
        raise _no_study(archive.name)
    inner = path.relative_to(location).as_posix()
    files = [file for file in list_zip(archive) if inner == "." or f"/{inner}/" in f"/{file.path}"]
    return Catalogue(archive.path.stem, files)


def _items(catalogue: Catalogue, warn: Callable[[str], None]) -> list[Item]:
    if labels := catalogue.named("labels.csv"):
        if len(labels) > 1 and len(labels[0].path.parts) == len(labels[1].path.parts):
            raise InputError(
                f"{catalogue.name} holds several studies. Name one, such as "
                f"{labels[0].path.parent}.",
                code="not_a_study",
            )
        return read_labels(catalogue, labels[0], warn)
    layouts = (
        read_hapt(catalogue),
        read_motionsense(catalogue),
        read_wisdm(catalogue, warn),
        read_edge_impulse(catalogue),
        read_activity_folders(catalogue, warn),
    )
    if items := next(filter(None, map(list, layouts)), None):
        return items
    raise _no_study(catalogue.name)


def _load(item: Item, most_samples: float) -> tuple[Recording, list[str]]:
    name = item.entry.file
    try:
        with naming(name):
            source = Source(name, item.files(), item.options)
        recording = source.read(most_samples=most_samples)
    except InputError as error:
        raise InputError(_for_studies(str(error)), code=error.code) from error
    end_s = float(recording.time_s[-1])
    late = [
        f"A label starts at {span.start_s:g} s, after the recording ends at {end_s:g} s. Count "
        "start_s and end_s from its first sample."
        for span in item.entry.spans
        if span.start_s > end_s
    ]
    return recording, source.findings.warnings + late


def _for_studies(message: str) -> str:
    """Commands on a study take no reading options, since each file may need its own."""
    return re.sub(
        r"(?<= )--([a-z-]+)",
        lambda option: f"a column {option[1].replace('-', '_')} in labels.csv",
        message,
    )


def _no_study(name: str) -> InputError:
    return InputError(
        f"{name} is not a study: it has no labels.csv, and no folders of recordings named for "
        "their activity. Add either.",
        code="not_a_study",
    )
