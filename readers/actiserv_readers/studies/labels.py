"""The study format: `labels.csv` and the recordings that it names."""

import math
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import Any
from unicodedata import normalize

from actiserv_core.errors import InputError
from actiserv_core.signal.checks import LONGEST_NAME, activity_name
from actiserv_core.signal.grid import HOP_S
from actiserv_core.signal.recording import Span
from actiserv_readers.containers.files import File
from actiserv_readers.containers.folders import inner_path
from actiserv_readers.options import Options
from actiserv_readers.studies.catalogue import Catalogue, Entry, Item
from actiserv_readers.tables.cells import decimal_mark, to_number
from actiserv_readers.tables.records import read_records
from actiserv_readers.units import squash

_REQUIRED = ("file", "wearer", "activity")
_OTHER_NAMES = {
    "file": "filename|path",
    "wearer": "subject|participant|user|person",
    "activity": "label",
    "start": "start(time)?(s|sec|seconds)?",
    "end": "(end|stop)(time)?(s|sec|seconds)?",
    "rate": "ratehz",
}
_TEXT_OPTIONS = ("units", "gyro_units", "time_units", "sign", "date_order", "device")


def read_labels(catalogue: Catalogue, labels: File, warn: Callable[[str], None]) -> list[Item]:
    rows = read_records(labels, set(_REQUIRED), rename=_column_name, warn=warn)
    if rows == {}:
        raise _bad(f"{labels.name} has a header but no rows. Add a row for each label.")
    if rows is None:
        raise InputError(
            f"{labels.name} needs a header with the columns {', '.join(_REQUIRED)}, and a row "
            "for each label. visit, start_s and end_s are optional.",
            code="bad_labels",
        )
    decimal = decimal_mark(
        [row.get(name, "") for row in rows.values() for name in ("start", "end")]
    )
    by_file: dict[str, list[Item]] = defaultdict(list)
    wearers: dict[str, str] = {}
    for line, row in rows.items():
        try:
            item = _item(catalogue, labels, row, decimal, wearers)
            (same := by_file[item.entry.file]).append(item)
            _require_same_visit(same[0].entry, item.entry)
        except InputError as error:
            raise InputError(f"{labels.name}, line {line}: {error}", code=error.code) from error
    items = list(map(_joined, by_file.values()))
    for item in items:
        if overlap := _overlap(item.entry.spans):
            warn(f"{labels.name}: in {item.entry.file}, {overlap}. Correct the times.")
    return items


def _column_name(header: str) -> str:
    name = squash(header)
    return next((usual for usual, other in _OTHER_NAMES.items() if re.fullmatch(other, name)), name)


def _item(
    catalogue: Catalogue, labels: File, row: dict[str, str], decimal: str, wearers: dict[str, str]
) -> Item:
    for name in _REQUIRED:
        if not row.get(name):
            raise _bad(f"the {name} is empty. Fill it in, or delete the row.")
    path = catalogue.spelling(labels.path.parent / inner_path(row["file"], where="the row"))
    if not (files := catalogue.recording(path)):
        raise InputError(
            f"{row['file'][:200]} is not in the study. Add it, or correct its path.",
            code="no_such_file",
        )
    wearer = " ".join(normalize("NFC", row["wearer"]).split())
    if len(wearer) > LONGEST_NAME or not wearer.isprintable():
        raise _bad(f"a wearer's name needs 1 to {LONGEST_NAME} printable characters.")
    visit = to_number(row.get("visit") or "1", decimal)
    if not (visit.is_integer() and 0 <= visit < 1e6):
        raise _bad(f"the visit is {row['visit'][:40]!r}. Use a whole number, from 1.")
    wearer = wearers.setdefault(wearer.casefold(), wearer)
    name = "/".join(path.parts[len(labels.path.parent.parts) :])
    return Item(Entry(name, wearer, int(visit), (_span(row, decimal),)), files, _options(row))


def _span(row: dict[str, str], decimal: str) -> Span:
    start_s = _seconds(row.get("start") or "0", decimal)
    end_s = _seconds(row.get("end") or "inf", decimal)
    if not 0 <= start_s < end_s:
        raise _bad(
            f"the label runs from {start_s:g} to {end_s:g} s. Count from 0, with the end after the "
            "start."
        )
    return Span(activity_name(normalize("NFKC", row["activity"]).rstrip(".")), start_s, end_s)


def _seconds(cell: str, decimal: str) -> float:
    """`90`, `1:30` or `0:01:30`."""
    parts = [to_number(part, decimal) for part in cell.split(":")]
    if len(parts) > 3 or cell.endswith(("ms", "g")) or any(map(math.isnan, parts)):
        raise _bad(f"{cell[:40]!r} is not a time. Give seconds from the recording's start.")
    return sum(part * 60.0**place for place, part in enumerate(reversed(parts)))


def _options(row: dict[str, str]) -> Options:
    given: dict[str, Any] = {
        name: row.get(squash(name), "").lower() or None for name in _TEXT_OPTIONS
    }
    gravity = row.get("gravity", "").lower()
    if gravity not in ("", "yes", "no"):
        raise _bad(f"gravity is {gravity[:40]!r}. Use yes or no, or leave it empty.")
    return Options(
        rate_hz=to_number(row["rate"]) if row.get("rate") else None,
        zero=to_number(row["zero"]) if row.get("zero") else None,
        columns=tuple(row["columns"].split(",")) if row.get("columns") else None,
        gravity=gravity == "yes" if gravity else None,
        timezone=row.get("timezone") or None,
        **given,
    )


def _require_same_visit(first: Entry, entry: Entry) -> None:
    if (first.wearer, first.visit) != (entry.wearer, entry.visit):
        raise _bad(
            f"{entry.file} is already visit {first.visit} of {first.wearer}. A recording has one "
            "wearer and one visit."
        )


def _joined(rows: list[Item]) -> Item:
    """The rows of one file. Its reading options may stand in any of them."""
    spans = tuple(dict.fromkeys(span for row in rows for span in row.entry.spans))
    options = next((row.options for row in rows if row.options != Options()), Options())
    return Item(replace(rows[0].entry, spans=spans), rows[0].files, options)


def _overlap(spans: tuple[Span, ...]) -> str | None:
    for one, next_one in pairwise(sorted(spans, key=lambda span: span.start_s)):
        if one.activity != next_one.activity and next_one.start_s < one.end_s - HOP_S:
            return f"{one.activity} and {next_one.activity} overlap from {next_one.start_s:g} s"
    return None


def _bad(message: str) -> InputError:
    return InputError(message, code="bad_labels")
