"""Text with a row to a line."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import islice
from typing import Self

import numpy as np

from actiserv_core.arrays import Floats
from actiserv_core.errors import InputError
from actiserv_readers.containers.files import HEAD_BYTES, File
from actiserv_readers.containers.text import decode, line_blocks, line_excerpts
from actiserv_readers.limits import MOST_JUNK_LINES, require_time_left
from actiserv_readers.tables.ahead import map_ahead
from actiserv_readers.tables.cells import decimal_mark, join_quoted, split_cells, to_number
from actiserv_readers.tables.layout import Layout, find_layout
from actiserv_readers.tables.table import (
    Columns,
    Table,
    as_floats,
    as_texts,
    joined,
    real_readings,
)

_SMALLEST_PIECE_BYTES = 1 << 16
_NUMBERS = re.compile(rb"\d\D+\d")
# Arrow's own list has some that begin like numbers, which slows every cell.
_EMPTY = ["", "#N/A", "N/A", "n/a", "NA", "NULL", "null", "None"]
_EXCERPTS, _EXCERPT_BYTES = 24, 1 << 13


class DelimitedTable(Table):
    """It keeps no text, since a recording may have thousands of parts."""

    def __init__(self, file: File, layout: Layout) -> None:
        super().__init__([file], layout)
        self._file = file
        self._junk_lines = 0

    @classmethod
    def open(cls, file: File) -> Self | None:
        layout = find_layout(next(line_blocks(file), b""))
        if layout and not layout.decimal:
            layout = replace(layout, decimal=_later_decimal(file, layout))
        return cls(file, layout) if layout else None

    def blocks(self, numbers: Collection[int], texts: Collection[int] = ()) -> Iterator[Columns]:
        def attempt(text: bytes) -> tuple[bytes, Columns | None]:
            columns = _parse_strictly(text, self.layout, numbers, texts)
            return text if columns is None else b"", columns

        self._junk_lines = 0
        lines = line_blocks(self._file)
        first = next(lines)
        if texts or self.is_all_head or not self._head.keys() >= {*numbers}:
            yield self._parse(first[self.layout.skip_bytes :], numbers, texts)
        else:
            yield self.head(numbers)
        for refused, columns in map_ahead(attempt, lines):
            yield columns or self._parse_refused(refused, numbers, texts)

    def _first_rows(self, numbers: Collection[int], texts: Collection[int]) -> Columns:
        self._junk_lines = 0
        lines = line_blocks(self._file)
        text = next(lines)
        self.head_share = self.share_read
        self.is_all_head = len(text) < HEAD_BYTES // 4
        if self.is_all_head:
            text += b"".join(lines)  # The last line, if no line break ends it.
        return self._parse(text[self.layout.skip_bytes :], numbers, texts)

    def _later_readings(self, columns: tuple[int, ...], count: int) -> list[Floats]:
        if self.head_share == 1 and count:
            return []
        excerpts = line_excerpts(self._file, _EXCERPTS, _EXCERPT_BYTES) or []
        block = self._parse(b"".join(excerpts), columns, ())
        found = real_readings(np.stack([block[column] for column in columns]))
        return [found, *super()._later_readings(columns, count + found.shape[1])]

    def _parse(self, text: bytes, numbers: Collection[int], texts: Collection[int]) -> Columns:
        require_time_left(self.name)
        columns = _parse_strictly(text, self.layout, numbers, texts)
        return columns or self._parse_refused(text, numbers, texts)

    def _parse_refused(
        self, text: bytes, numbers: Collection[int], texts: Collection[int]
    ) -> Columns:
        """Arrow is fast but strict, so a block that it refuses is halved to close in on why."""
        if b'"' in text and (whole := b"".join(join_quoted(text.splitlines(True)))) != text:
            return self._parse(whole, numbers, texts)
        middle = text.find(b"\n", len(text) // 2) + 1
        if len(text) < _SMALLEST_PIECE_BYTES or middle in (0, len(text)):
            self._require_little_junk(text)
            return _parse_leniently(text, self.layout, numbers, texts)
        halves = [self._parse(half, numbers, texts) for half in (text[:middle], text[middle:])]
        return joined(halves, numbers, texts)

    def _require_little_junk(self, text: bytes) -> None:
        delimiter = self.layout.delimiter.encode()
        lines = filter(None, text.splitlines())
        self._junk_lines += sum(
            line.count(delimiter) < 2 or not _NUMBERS.search(line) for line in lines
        )
        if self._junk_lines > MOST_JUNK_LINES:
            raise InputError(
                f"{self.name} has over {MOST_JUNK_LINES:,} lines that are no rows of "
                "numbers. Delete them, or export it again.",
                code="damaged_file",
            )


def _later_decimal(file: File, layout: Layout) -> str:
    """A table may begin with hours of plain zeros."""
    texts = line_excerpts(file, 4, _EXCERPT_BYTES) or islice(line_blocks(file), 4)
    lines = (line for text in texts for line in text[-_EXCERPT_BYTES:].splitlines()[-3:])
    rows = (split_cells(decode(line), layout.delimiter) for line in lines)
    return decimal_mark([cell for row in rows for cell in row])


def _parse_strictly(
    text: bytes, layout: Layout, numbers: Collection[int], texts: Collection[int]
) -> Columns | None:
    import pyarrow as pa
    from pyarrow import csv

    if layout.delimiter == " ":
        text = (
            re.sub(rb"(?m)^ +| +(?= |\r|$)", b"", text) if b"  " in text or b"\n " in text else text
        )
    types = {str(column): pa.float64() for column in numbers}
    types |= {str(column): pa.binary() for column in texts}
    try:
        table = csv.read_csv(
            pa.BufferReader(text),
            csv.ReadOptions(
                column_names=[str(column) for column in range(len(layout.names))],
                use_threads=False,
                block_size=len(text) + 1,
            ),
            csv.ParseOptions(delimiter=layout.delimiter),
            csv.ConvertOptions(
                column_types=types,
                include_columns=list(types),
                decimal_point=layout.decimal,
                null_values=_EMPTY,
            ),
        )
    except pa.ArrowInvalid:
        return None
    if b'"' in text and table.num_rows != len(_lines(text)):
        return None  # An open quote has swallowed the rows after it.
    blocks = [
        {column: as_floats(batch[str(column)]) for column in numbers}
        | {column: batch[str(column)] for column in texts}
        for batch in table.to_batches()
    ]
    return joined(blocks, numbers, texts)


def _lines(text: bytes) -> list[bytes]:
    return [line for line in text.splitlines() if line.strip(b" ")]


def _parse_leniently(
    text: bytes, layout: Layout, numbers: Collection[int], texts: Collection[int]
) -> Columns:
    padding = [""] * len(layout.names)
    rows = [split_cells(decode(line), layout.delimiter) + padding for line in _lines(text)]
    columns: Columns = {
        column: np.array([to_number(row[column], layout.decimal) for row in rows], dtype=float)
        for column in numbers
    }
    return columns | {column: as_texts(row[column] for row in rows) for column in texts}
