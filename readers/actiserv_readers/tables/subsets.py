"""A table that mixes the rows of several sensors or devices, as a table for each."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from typing import Any

import numpy as np

from actiserv_core.arrays import Ints
from actiserv_core.errors import InputError
from actiserv_readers.containers.text import decode
from actiserv_readers.limits import MOST_TAGS
from actiserv_readers.tables.cells import to_number
from actiserv_readers.tables.table import Columns, Table, View, row_count, rows_where, sampled
from actiserv_readers.units import squash

_SENSOR_COLUMN = re.compile(r"sensor(type|name|id)?|type|name|source")
_SENSOR_TAG = re.compile(
    r"(type|raw|total|linear)?(acc[el]?|accel(erometer|eration)?|gyro?(scope)?|mag(netometer)?)"
    r"(uncalibrated|raw|data|\d)?"
)
# The numbers are those of Android's `Sensor.TYPE_*`.
_ANDROID = {"1": "accelerometer", "4": "gyroscope", "9": "gravity", "10": "linearacceleration"}
_SHORT_TAGS = {"a": "acc", "g": "gyr", "gra": "gravity", "grav": "gravity", "lin": "linearacc"}
_DEVICE_COLUMN = re.compile(
    r"(device|dev|phone|watch|imu|node|board|logger|subject|participant|user|wearer|person)"
    r"(id|name|uuid|no|number|address|serial)?|mac(addr(ess)?)?|address|serial(no|number)?"
)
_MAYBE_DEVICE_COLUMN = re.compile(r"\w*id|sensor(name)?|source|tag|name|position|location|place\w*")


class Subset(View):
    """The rows with certain tags in one column."""

    def __init__(
        self, whole: Table, column: int, judge: Callable[[str], str | None], name: str = ""
    ) -> None:
        """`judge` gives None for a tag to keep, and else why it is left out, if that is news."""
        super().__init__(whole, whole.layout, whole.path / name)
        self._column, self._judge = column, judge
        self.first_row = -1  # of the whole
        tags = [squash(row[column]) for row in whole.layout.rows]
        if any(judge(tag) is not None for tag in tags):
            self.layout = sampled(self)

    def blocks(self, numbers: Collection[int], texts: Collection[int] = ()) -> Iterator[Columns]:
        self.left_out = left_out = Counter[str]()
        rows = 0
        for block in self.whole.blocks({*numbers} - {self._column}, {*texts, self._column}):
            tags, places = _tags(block[self._column])
            causes = list(map(self._judge, tags))
            for cause, count in zip(causes, np.bincount(places).tolist(), strict=False):
                if cause:
                    left_out[cause] += count
            kept = np.array([cause is None for cause in causes], bool)[places]
            if self.first_row < 0 and kept.any():
                self.first_row = rows + int(kept.argmax())
            rows += row_count(block)
            if self._column in numbers:
                block = block | {self._column: np.full(len(kept), np.nan)}
            yield rows_where(block, kept)
        left_out.update(self.whole.left_out)


def split_by_sensor(table: Table) -> list[Table]:
    """A table for each motion sensor that a column names, or else the table itself."""
    for column, name in enumerate(map(squash, table.layout.names)):
        first = set(_first_tags(table, column))
        if (
            _SENSOR_COLUMN.fullmatch(name)
            or {"a", "g"} <= first
            or any(map(_SENSOR_TAG.fullmatch, first))
        ):
            tags = _all_tags(table, column)
            is_android = name == "sensortype" or (name == "type" and {"1", "4"} <= tags)
            names = _ANDROID if is_android else _SHORT_TAGS if {"a", "b"} - tags else {}
            sensors = {tag: names.get(tag, tag) for tag in sorted(tags)}
            motion = {tag: one for tag, one in sensors.items() if re.search("acc|gyr|grav", one)}
            if len(tags) > 1 and any("acc" in sensor for sensor in motion.values()):
                return [
                    Subset(table, column, _sensor_judge(tag, motion), f"{sensor[:60]}.csv")
                    for tag, sensor in list(motion.items())[:MOST_TAGS]
                ]
    return [table]


def one_device(table: Table, wanted: str | None) -> Table:
    """The rows of the first device, or of the one that is wanted, by its id or its number."""
    if (column := _device_column(table)) is None:
        return table
    seen = [tag for tag in _tags(table.head((), [column])[column])[0] if tag]
    chosen = squash(wanted or "")
    number = int(chosen or 1) if chosen not in seen and re.fullmatch(r"\d{0,2}", chosen) else None
    seen = list(dict.fromkeys(seen))
    cause = f"Rows of other devices in {table.title(column)}, left out (choose with --device)"

    def judge(tag: str) -> str | None:
        if tag and tag not in seen and len(seen) < MOST_TAGS:
            seen.append(tag)
        is_chosen = tag == chosen if number is None else [tag] == seen[number - 1 : number]
        return None if is_chosen or (not tag and number == 1) else cause

    subset = Subset(table, column, judge)
    if wanted and not subset.layout.rows:
        raise InputError(
            f"{table.name} has no rows with {wanted[:60]!r} in {table.title(column)}. Give a value "
            f"of that column, or a number from 1 to {len(seen)}.",
            code="bad_option",
        )
    return subset


def _sensor_judge(wanted: str, motion: Collection[str]) -> Callable[[str], str | None]:
    other = "Rows of sensors other than motion, left out"
    return lambda tag: None if tag == wanted else "" if tag in motion else other


def _tags(cells: Any) -> tuple[list[str], Ints]:
    """The different cells in the order in which they appear, and the place of each row's."""
    coded = cells.dictionary_encode(null_encoding="encode")
    places = np.frombuffer(coded.indices.buffers()[1] or b"", np.int32, len(coded))
    return [squash(decode(cell or b"")[:100]) for cell in coded.dictionary.to_pylist()], places


def _first_tags(table: Table, column: int) -> list[str]:
    """Empty where the cells differ too much to be tags."""
    cells = [row[column] for row in table.layout.rows]
    is_few = len(set(cells)) <= min(MOST_TAGS, max(4, len(cells) // 4))
    return list(map(squash, cells)) if is_few else []


def _all_tags(table: Table, column: int) -> set[str]:
    tags = set(_tags(table.head((), [column])[column])[0]) - {""}
    if len(tags) == 1 and _SENSOR_TAG.fullmatch(min(tags)) and not table.is_all_head:
        for block in table.blocks((), [column]):  # One sensor may follow another.
            tags.update(filter(None, _tags(block[column])[0][: max(0, MOST_TAGS - len(tags))]))
    return tags


def _device_column(table: Table) -> int | None:
    """By its name, or because rows with different values in it are from different signals."""
    named = []
    for column, name in enumerate(map(squash, table.layout.names)):
        if not (tags := _first_tags(table, column)):
            continue
        places = np.unique(tags, return_inverse=True)[1]
        alternates = all(tags) and np.count_nonzero(np.diff(places)) > len(set(tags)) + 1
        if _DEVICE_COLUMN.fullmatch(name):
            named.append((len(set(tags)) == 1, column))
        elif alternates and (_MAYBE_DEVICE_COLUMN.fullmatch(name) or _jumps_with(table, places)):
            named.append((False, column))
    return min(named)[1] if named else None


def _jumps_with(table: Table, places: Ints) -> bool:
    """Whether values lie far closer to the last with the same tag than to the row before."""
    if np.bincount(places).min() < len(places) / 4 / (places.max() + 1):
        return False
    layout, switches, jumping = table.layout, np.diff(places) != 0, 0
    order = np.argsort(places, kind="stable")
    for cells in list(zip(*layout.rows, strict=True))[:40]:
        values = np.array([to_number(cell, layout.decimal) for cell in cells])
        if (np.abs(values) < 1e9).all() and len(set(cells)) > len(cells) / 4:
            within = np.abs(np.diff(values[order]))[np.diff(places[order]) == 0]
            jumping += np.abs(np.diff(values))[switches].mean() > 2.5 * within.mean()
    return jumping > 1
