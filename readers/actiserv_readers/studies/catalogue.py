"""A study's files by path, and what each layout makes of them."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import PurePosixPath
from unicodedata import normalize

from actiserv_core.signal.recording import Span
from actiserv_readers.containers.files import File
from actiserv_readers.containers.unpack import belongs_with, unpack, unpack_members
from actiserv_readers.options import Options


@dataclass(frozen=True)
class Entry:
    """One recording of a study, with its labels."""

    file: str
    wearer: str
    visit: int
    spans: tuple[Span, ...]


@dataclass(frozen=True)
class Item:
    """An entry, and how to get at its samples."""

    entry: Entry
    files: Callable[[], list[File]]
    options: Options = field(default_factory=Options)


class Catalogue:
    def __init__(self, name: str, files: list[File]) -> None:
        self.name, self.files = name, files
        self._exact = {file.path: file for file in files}
        # Labels are typed on systems that ignore case, and that store accents either way.
        self._loose = {_loose(file.path): file for file in files}
        self._below: dict[str, list[File]] = defaultdict(list)
        self._companions: dict[PurePosixPath, list[File]] = defaultdict(list)
        self._named: dict[str, list[File]] = defaultdict(list)
        for file in files:
            self._named[file.name.lower()].append(file)
            for folder in file.path.parents:
                self._below[_loose(folder)].append(file)
            if file.name in ("Metadata.csv", "time.csv") or "_Gyroscope" in file.name:
                folder = file.path.parent
                self._companions[folder.parent if folder.name == "meta" else folder].append(file)

    def named(self, name: str) -> list[File]:
        """The files of this name in any case, the shallowest first."""
        return sorted(self._named.get(name, []), key=lambda file: len(file.path.parts))

    def spelling(self, path: PurePosixPath) -> PurePosixPath:
        """A typed path as the study has it."""
        if path in self._exact:
            return path
        if file := self._loose.get(_loose(path)):
            return file.path
        members = self._below.get(_loose(path))
        return PurePosixPath(*members[0].path.parts[: len(path.parts)]) if members else path

    def recording(self, path: PurePosixPath) -> Callable[[], list[File]] | None:
        """The way to the tables of a file or folder, if the study has it."""
        if file := self._exact.get(path):
            return lambda: [*unpack(file), *self.companions(file)]
        members = self._below.get(_loose(path))
        return partial(unpack_members, members, path.name) if members else None

    def companions(self, file: File) -> list[File]:
        near = self._companions.get(file.path.parent, [])
        return [other for other in near if belongs_with(file.path, other.path)]


def _loose(path: PurePosixPath) -> str:
    return normalize("NFC", str(path)).casefold()
