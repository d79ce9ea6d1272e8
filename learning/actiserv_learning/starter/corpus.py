"""The openly licensed recordings that the starter learns from, as bouts of one activity."""

import csv
import io
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from actiserv_core.arrays import Counts
from actiserv_core.signal.grid import HOP
from actiserv_core.signal.windows import cut_windows
from actiserv_readers.study import read_study


@dataclass(frozen=True, eq=False)
class Bout:
    """`counts` is (n, 3 or 6) at 50 Hz, with gravity. `activity` is the source's own word."""

    counts: Counts
    activity: str
    placement: str
    source: str
    wearer: str

    @property
    def has_gyroscope(self) -> bool:
        return bool(self.counts.shape[1] == 6)


def read_corpus(studies: Iterable[Path]) -> list[Bout]:
    """`labels.csv` may add `placement` and `source`: by default a pocket, and the zip's name."""
    return [bout for path in studies for bout in _bouts_in(path)]


def _bouts_in(path: Path) -> Iterator[Bout]:
    study, rows = read_study(path, warn=lambda _: None), rows_by_file(path)
    for entry in study.entries:
        row, windows = rows[entry.file], cut_windows(study.load(entry))
        labels = windows.labels(entry.spans)
        starts = np.flatnonzero(windows.first | (labels != np.roll(labels, 1)))
        for start, run in zip(starts, np.split(windows.counts, starts)[1:], strict=True):
            if labels[start]:
                yield Bout(
                    counts=np.concatenate([*run[:, :HOP], run[-1, HOP:]]),
                    activity=str(labels[start]),
                    placement=row.get("placement", "pocket"),
                    source=row.get("source", path.stem),
                    wearer=entry.wearer,
                )


def rows_by_file(path: Path) -> dict[str, dict[str, str]]:
    with zipfile.ZipFile(path) as archive:
        name = next(name for name in archive.namelist() if name.endswith("labels.csv"))
        return {
            row["file"]: row for row in csv.DictReader(io.StringIO(archive.read(name).decode()))
        }
