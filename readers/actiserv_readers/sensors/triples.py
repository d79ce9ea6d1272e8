"""Columns whose names differ only in x, y and z, and the sensor that the names suggest."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import Literal, TypeAlias

from actiserv_core.arrays import Floats
from actiserv_readers.tables.table import Table
from actiserv_readers.units import ACCELERATION_MS2, ROTATION_RAD_S, split_unit, squash, unit_named

# `acceleration` leaves open whether gravity is in it; `total` has it and `linear` does not.
Kind: TypeAlias = Literal[
    "total", "linear", "acceleration", "gravity", "rotation", "other", "unknown"
]

_WORDS: dict[Kind, str] = {
    "other": r"magn|compass|orient|quat|euler|attitude|rotationvector|bias|drift|jerk|angle$"
    r"|^(mag|pos|loc|gps|vel|[mqb]$)",
    "total": r"includinggravity|withg(rav|$)|totalacc|^gf$|gforce|acc.*uncal|uncal.*acc",
    "linear": r"linear|^lin|lin$|(user|body|free)acc|withoutg|nograv",
    "rotation": r"gyr|giro|rotation|angular|angvel|omega|l3g|^(w|g|r|rot|gy)$",
    "acceleration": r"acc|acel|beschl|^a$",
    "gravity": r"grav",
}
# File names are free text, so only a sensor's whole name counts in them.
_FILE_WORDS: dict[Kind, str] = {
    "total": _WORDS["total"],
    "linear": r"linearacc|useracc|withoutg|nograv",
    "acceleration": r"acc",
    "rotation": r"gyr|angularvel",
    "gravity": r"gravity",
    "other": r"magnet|orientation|compass|position|rotationvector",
}
_AXES = {"x": 0, "y": 1, "z": 2}
_BROWSER_AXES = {"alpha": "x", "beta": "y", "gamma": "z"}


@dataclass(frozen=True)
class Triple:
    table: Table
    columns: tuple[int, ...]  # of x, y and z
    stem: str = ""
    kind: Kind = "unknown"
    unit: str | None = None
    missing: str = ""  # the axis that has no column, if any

    @property
    def head(self) -> Floats:
        return self.table.head_values(self.columns)

    @property
    def readings(self) -> Floats:
        return self.table.readings(self.columns)

    def __str__(self) -> str:
        others = " and the files after it" if self.table.is_joined else ""
        return f"{', '.join(map(self.table.title, self.columns))} in {self.table.name}{others}"


def find_triples(table: Table) -> list[Triple]:
    names, units = zip(*map(_split_name, table.layout.names), strict=True)
    groups: dict[tuple[str, str, int], dict[str, int]] = defaultdict(dict)
    repeats = Counter[str]()
    for column, name in enumerate(names):
        repeats[name] += 1
        for axis in re.finditer("[xyz]", name[:100]):
            groups[name[: axis.start()], name[axis.end() :], repeats[name]][axis[0]] = column

    triples = []
    for (before, after, _), axes in groups.items():
        if len(axes) > 1:
            columns = tuple(axes[axis] for axis in _AXES if axis in axes)
            suffix = unit_named(after := after.replace("axis", ""))
            stem = before.replace("axis", "") + ("" if suffix else after)
            unit = units[columns[0]] or suffix
            missing = "".join(_AXES.keys() - axes)
            triples.append(Triple(table, columns, stem, _kind(stem, unit, table), unit, missing))
    return triples


def kind_of_file(table: Table) -> Kind:
    """MATLAB names the sensor in the time column; the others, in the file's name."""
    prefixes = (squash(name).partition("timestamp") for name in table.layout.names)
    sensors = (_first_match(_FILE_WORDS, prefix) for prefix, found, _ in prefixes if found)
    by_file = _first_match(_FILE_WORDS, squash(table.name))
    return next((kind for kind in sensors if kind != "unknown"), by_file)


def _split_name(header: str) -> tuple[str, str | None]:
    name, unit = split_unit(header)
    for angle, axis in _BROWSER_AXES.items():
        name = name.replace(f"rotationrate{angle}", f"rotationrate{axis}")
    return name, unit


def _kind(stem: str, unit: str | None, table: Table) -> Kind:
    kind = _first_match(_WORDS, stem) if stem else kind_of_file(table)
    if unit in ROTATION_RAD_S:
        return "other" if kind == "other" and stem else "rotation"
    if unit in ACCELERATION_MS2:
        return "acceleration" if kind in ("rotation", "unknown") else kind
    return "other" if unit == "other" else kind


def _first_match(words: dict[Kind, str], text: str) -> Kind:
    return next((kind for kind, pattern in words.items() if re.search(pattern, text)), "unknown")
