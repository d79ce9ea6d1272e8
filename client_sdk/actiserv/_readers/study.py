"""A study: labelled recordings of several wearers."""

import csv
import io
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np

from actiserv._errors import InputError
from actiserv._signal.checks import activity_name
from actiserv._signal.recording import Recording, Span


@dataclass(frozen=True)
class Entry:
    """One recording of a study, with its labels."""

    file: str
    wearer: str
    visit: int
    spans: tuple[Span, ...]


@dataclass(frozen=True)
class Study:
    name: str
    entries: list[Entry]
    load: Callable[[Entry], Recording]

    @property
    def wearers(self) -> list[str]:
        return sorted({entry.wearer for entry in self.entries})


def read_study(path: str | PathLike[str]) -> Study:
    from pyarrow.csv import read_csv

    path = Path(path)
    if not path.exists():
        raise InputError(f"{path} does not exist. Check the path.", code="no_such_file")
    root = path if path.is_dir() else zipfile.Path(path)
    spans: dict[tuple[str, str, int], list[Span]] = {}
    for row in csv.DictReader(io.StringIO((root / "labels.csv").read_text("utf-8-sig"))):
        key = row["file"], row["wearer"], int(row.get("visit") or 1)
        times = float(row.get("start_s") or 0), float(row.get("end_s") or "inf")
        spans.setdefault(key, []).append(Span(activity_name(row["activity"]), *times))

    def load(entry: Entry) -> Recording:
        table = read_csv(io.BytesIO((root / entry.file).read_bytes()))
        values = np.column_stack([column.to_numpy() for column in table.columns]).astype(float)
        return Recording(values[:, 0] - values[0, 0], values[:, 1:])

    return Study(path.stem, [Entry(*key, tuple(found)) for key, found in spans.items()], load)
