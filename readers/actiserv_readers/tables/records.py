"""A small table of text, such as labels or metadata, as rows keyed by squashed column names."""

import csv
import io
from collections.abc import Callable
from itertools import islice

from actiserv_core.errors import InputError
from actiserv_readers.containers.files import File
from actiserv_readers.containers.text import decode, eastern_code_page, line_blocks, marked_encoding
from actiserv_readers.limits import LARGEST_WHOLE_BYTES, LONGEST_LINE_BYTES, MOST_LABELS
from actiserv_readers.tables.cells import DELIMITERS, split_cells
from actiserv_readers.units import squash

_LINES_SEARCHED = 50
_MOST_LINES_IN_A_ROW = 50


def read_records(
    file: File,
    required: set[str],
    *,
    rename: Callable[[str], str] = squash,
    warn: Callable[[str], None] | None = None,
) -> dict[int, dict[str, str]] | None:
    """The rows that hold anything, by line number. None if no line names all `required` columns."""
    content = file.whole(most_bytes=LARGEST_WHOLE_BYTES // 4)
    if not marked_encoding(file) and (page := eastern_code_page(content)):
        content = content.decode(page, errors="replace").encode()
        if warn:
            warn(f"{file.name} is read as {page}. If names look wrong, save it as UTF-8.")
    text = decode(b"".join(line_blocks(File.in_memory(file.path, content))))
    lines = list(islice(io.StringIO(text, newline=None), MOST_LABELS + 1))
    if len(lines) > MOST_LABELS:
        raise InputError(
            f"{file.name} has over {MOST_LABELS:,} lines, which is the limit. Split the study.",
            code="too_large",
        )
    for number, line in enumerate(lines[:_LINES_SEARCHED], start=1):
        for delimiter in DELIMITERS[:-1]:
            names = [rename(cell) for cell in split_cells(line.rstrip("\n"), delimiter)]
            if len(names) > 1 and required <= set(names):
                return _rows(lines, number, delimiter, names)
    return None


def _rows(
    lines: list[str], skipped: int, delimiter: str, names: list[str]
) -> dict[int, dict[str, str]]:
    rows, number = {}, skipped
    while number < len(lines):
        count = _lines_of_row(lines[number : number + _MOST_LINES_IN_A_ROW], delimiter)
        text = " ".join(line.rstrip("\n") for line in lines[number : number + count])
        if any(cells := split_cells(text, delimiter)):
            rows[number + 1] = dict(zip(names, cells, strict=False))
        number += count
    return rows


def _lines_of_row(lines: list[str], delimiter: str) -> int:
    """A quoted cell may hold line breaks, but a quote that is never closed swallows no rows."""
    if '"' not in lines[0]:
        return 1
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        next(reader)
    except csv.Error:
        return 1
    return reader.line_num if sum(map(len, lines[: reader.line_num])) < LONGEST_LINE_BYTES else 1
