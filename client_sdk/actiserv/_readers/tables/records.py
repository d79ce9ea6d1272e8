"""A small table of text, such as labels or metadata, as rows keyed by squashed column names."""

import io
from collections.abc import Callable

from actiserv._readers.containers.files import File
from actiserv._readers.tables.cells import DELIMITERS, split_cells
from actiserv._readers.tables.text import decode, line_blocks
from actiserv._readers.units import squash

_LINES_SEARCHED = 50


def read_records(
    file: File, required: set[str], *, rename: Callable[[str], str] = squash
) -> dict[int, dict[str, str]] | None:
    """The rows that hold anything, by line number. None if no line names all `required` columns."""
    content = b"".join(line_blocks(File.in_memory(file.path, file.whole())))
    lines = list(io.StringIO(decode(content), newline=None))
    for number, line in enumerate(lines[:_LINES_SEARCHED], start=1):
        for delimiter in DELIMITERS[:-1]:
            names = [rename(cell) for cell in split_cells(line.rstrip("\n"), delimiter)]
            if len(names) > 1 and required <= set(names):
                return _rows(lines, number, delimiter, names)
    return None


def _rows(
    lines: list[str], skipped: int, delimiter: str, names: list[str]
) -> dict[int, dict[str, str]]:
    rows = enumerate(
        (split_cells(line.rstrip("\n"), delimiter) for line in lines[skipped:]), skipped + 1
    )
    return {number: dict(zip(names, cells, strict=False)) for number, cells in rows if any(cells)}
