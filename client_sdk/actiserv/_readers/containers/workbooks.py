"""A workbook's sheets, each as a CSV file."""

import csv
import io
import re
from collections.abc import Iterable
from datetime import date, datetime, time

from actiserv._errors import InputError
from actiserv._readers.containers.files import DAMAGE, File, damaged
from actiserv._readers.containers.folders import is_zip, list_zip
from actiserv._readers.limits import MOST_CELLS

_XLS = b"\xd0\xcf\x11\xe0"
_FIRST_MEMBER = re.compile(rb"\[Content_Types|_rels/|docProps/|xl/|mimetypeapplication/vnd")


def is_workbook(file: File) -> bool:
    return file.signature.startswith(_XLS) or (
        is_zip(file) and _FIRST_MEMBER.match(file.signature, pos=30) is not None
    )


def list_sheets(file: File) -> list[File]:
    from python_calamine import CalamineError, CalamineWorkbook

    content = file.whole()
    try:
        if is_zip(file):
            _require_few_cells(file)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        return [
            File.in_memory(
                file.path / f"{name}.csv", _as_csv(workbook.get_sheet_by_name(name).to_python())
            )
            for name in workbook.sheet_names
        ]
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except (CalamineError, *DAMAGE) as error:
        raise damaged(file.name, error) from error
    except BaseException as error:  # A panic in the Rust library is no Exception.
        raise damaged(file.name, ValueError("not a sound workbook")) from error


def _require_few_cells(file: File) -> None:
    """The library lays a sheet out densely, so one far cell would claim all memory."""
    for member in list_zip(file):
        if "worksheets" not in member.path.parts:
            continue
        columns = rows = 1
        for block in member.blocks():
            letters = set(re.findall(rb' r="([A-Z]+)\d', block))
            columns = max([columns, *map(_column_number, letters)])
            rows = max([rows, *map(int, re.findall(rb' r="[A-Z]*(\d{1,12})"', block))])
        if columns * rows > MOST_CELLS:
            raise InputError(
                f"{file.name} has a sheet of over {MOST_CELLS:,} cells. Export it as CSV.",
                code="too_large",
            )


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters[:8][::-1]))


def _as_csv(rows: Iterable[Iterable[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(_cell, row) for row in rows)
    return text.getvalue().encode()


def _cell(value: object) -> object:
    if isinstance(value, datetime | time):
        return value.isoformat(timespec="milliseconds")
    if isinstance(value, date):  # Midnight comes back as a bare date.
        return f"{value}T00:00:00.000"
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return " ".join(value.split()) if isinstance(value, str) else value
