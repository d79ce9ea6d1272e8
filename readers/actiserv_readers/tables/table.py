"""Chosen columns of a delimited file, block by block. No other column is converted or kept."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from actiserv_core.arrays import Floats
from actiserv_core.errors import InputError
from actiserv_readers.containers.files import HEAD_BYTES, File
from actiserv_readers.limits import MOST_JUNK_LINES, require_time_left
from actiserv_readers.tables.ahead import map_ahead
from actiserv_readers.tables.cells import split_cells, to_number
from actiserv_readers.tables.layout import Layout, find_layout
from actiserv_readers.tables.text import decode, line_blocks

# Numbers are Floats, with NaN for a cell that holds none. Texts are Arrow arrays of bytes.
Columns = dict[int, Any]

_SMALLEST_PIECE_BYTES = 1 << 16
_NUMBERS = re.compile(rb"\d\D+\d")


@dataclass(eq=False)
class Table:
    file: File
    layout: Layout
    head_share: float  # of the file
    _head: bytes
    _head_numbers: Columns = field(default_factory=dict)
    _junk_lines: int = 0

    @classmethod
    def open(cls, file: File) -> Self | None:
        head = next(line_blocks(file), b"")
        layout = find_layout(head)
        return cls(file, layout, file.share_read, head[layout.skip_bytes :]) if layout else None

    @property
    def is_all_head(self) -> bool:
        return len(self._head) + self.layout.skip_bytes < HEAD_BYTES // 4

    def title(self, column: int) -> str:
        return self.layout.names[column][:60] or f"column {column + 1}"

    def head(self, numbers: Collection[int], texts: Collection[int] = ()) -> Columns:
        """The first block, on which the reader's decisions rest."""
        missing = [column for column in numbers if column not in self._head_numbers]
        self._junk_lines = 0
        found = self._parse(self._head, missing, texts) if missing or texts else {}
        self._head_numbers |= {column: found[column] for column in missing}
        return found | {column: self._head_numbers[column] for column in numbers}

    def head_values(self, columns: Collection[int]) -> Floats:
        """Shaped (columns, rows)."""
        head = self.head(columns)
        return np.stack([head[column] for column in columns])

    def blocks(self, numbers: Collection[int], texts: Collection[int] = ()) -> Iterator[Columns]:
        def attempt(text: bytes) -> tuple[bytes, Columns | None]:
            columns = _parse_strictly(text, self.layout, numbers, texts)
            return text if columns is None else b"", columns

        texts_of_file = line_blocks(self.file)
        next(texts_of_file)
        yield self.head(numbers, texts)
        for refused, columns in map_ahead(attempt, texts_of_file):
            yield columns or self._parse_refused(refused, numbers, texts)

    def _parse(self, text: bytes, numbers: Collection[int], texts: Collection[int]) -> Columns:
        require_time_left(self.file.name)
        columns = _parse_strictly(text, self.layout, numbers, texts)
        return columns or self._parse_refused(text, numbers, texts)

    def _parse_refused(
        self, text: bytes, numbers: Collection[int], texts: Collection[int]
    ) -> Columns:
        """Arrow is fast but strict, so a block that it refuses is halved to close in on why."""
        import pyarrow as pa

        middle = text.find(b"\n", len(text) // 2) + 1
        if len(text) < _SMALLEST_PIECE_BYTES or middle in (0, len(text)):
            self._require_little_junk(text)
            return _parse_leniently(text, self.layout, numbers, texts)
        first, second = (
            self._parse(half, numbers, texts) for half in (text[:middle], text[middle:])
        )
        return {
            column: (pa.concat_arrays if column in texts else np.concatenate)(
                [first[column], second[column]]
            )
            for column in first
        }

    def _require_little_junk(self, text: bytes) -> None:
        delimiter = self.layout.delimiter.encode()
        lines = filter(None, text.splitlines())
        self._junk_lines += sum(
            line.count(delimiter) < 2 or not _NUMBERS.search(line) for line in lines
        )
        if self._junk_lines > MOST_JUNK_LINES:
            raise InputError(
                f"{self.file.name} has over {MOST_JUNK_LINES:,} lines that are no rows of "
                "numbers. Delete them, or export it again.",
                code="damaged_file",
            )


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
                column_types=types, include_columns=list(types), decimal_point=layout.decimal
            ),
        )
    except pa.ArrowInvalid:
        return None
    if b'"' in text and table.num_rows != len(_lines(text)):
        return None  # An open quote has swallowed the rows after it.
    columns = {column: _floats(table[str(column)].chunks) for column in numbers}
    return columns | {column: table[str(column)].combine_chunks() for column in texts}


def _lines(text: bytes) -> list[bytes]:
    return [line for line in text.splitlines() if line.strip(b" ")]


def _floats(chunks: list[Any]) -> Floats:
    """Arrow's own `to_numpy` imports pandas, if it is installed, which takes a second."""
    parts = []
    for chunk in filter(len, chunks):
        filled, content = chunk.buffers()
        values = np.frombuffer(content, count=len(chunk))
        if chunk.null_count:
            bits = np.unpackbits(
                np.frombuffer(filled, np.uint8), count=len(chunk), bitorder="little"
            )
            values = np.where(bits, values, np.nan)
        parts.append(values)
    return parts[0] if len(parts) == 1 else np.concatenate([np.empty(0), *parts])


def _parse_leniently(
    text: bytes, layout: Layout, numbers: Collection[int], texts: Collection[int]
) -> Columns:
    import pyarrow as pa

    padding = [""] * len(layout.names)
    rows = [split_cells(decode(line), layout.delimiter) + padding for line in _lines(text)]
    columns: Columns = {
        column: np.array([to_number(row[column], layout.decimal) for row in rows], dtype=float)
        for column in numbers
    }
    return columns | {
        column: pa.array([row[column].encode() for row in rows], pa.binary()) for column in texts
    }
