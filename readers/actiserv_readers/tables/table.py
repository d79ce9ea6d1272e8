"""Rows and columns, whatever holds them. Only the columns that are asked for are converted."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

import numpy as np

from actiserv_core.arrays import Bools, Floats
from actiserv_readers.containers.files import File
from actiserv_readers.containers.text import decode
from actiserv_readers.tables.layout import SAMPLE_ROWS, Layout

# Numbers are Floats, with NaN for a cell that holds none. Texts are Arrow arrays of bytes.
Columns = dict[int, Any]

_HEAD_ROWS = 4_000
_ENOUGH_READINGS = 20_000
_LONGEST_REPEAT = 50


class Table(ABC):
    """A kind of table needs only `blocks`. The reader decides on its `head` and its `readings`."""

    # A logger's own file has even times on a local clock, each sample once and in order.
    is_log = False
    is_joined = False  # from several files

    def __init__(self, files: list[File], layout: Layout, path: PurePosixPath | None = None):
        self.files, self.layout, self.path = files, layout, path or files[0].path
        # What the last pass over the table had to leave out, by cause.
        self.left_out = Counter[str]()
        self.is_all_head = False
        self.head_share = 1.0
        self._head: Columns = {}
        self._readings: dict[tuple[int, ...], Floats] = {}

    @abstractmethod
    def blocks(self, numbers: Collection[int], texts: Collection[int] = ()) -> Iterator[Columns]:
        """All rows, in blocks that end at the same rows whichever columns are asked for."""

    @property
    def name(self) -> str:
        return self.path.name

    @property
    def share_read(self) -> float:
        return sum(file.share_read for file in self.files) / len(self.files)

    def title(self, column: int) -> str:
        return self.layout.names[column][:60] or f"column {column + 1}"

    def head(self, numbers: Collection[int], texts: Collection[int] = ()) -> Columns:
        """The first few thousand rows."""
        missing = [column for column in numbers if column not in self._head]
        found = self._first_rows(missing, texts) if missing or texts else {}
        self._head |= {column: found[column] for column in missing}
        return found | {column: self._head[column] for column in numbers}

    def head_values(self, columns: Collection[int]) -> Floats:
        """Shaped (columns, rows)."""
        head = self.head(columns)
        return np.stack([head[column] for column in columns])

    def readings(self, columns: tuple[int, ...]) -> Floats:
        """Real samples (columns, rows): a table may begin with hours of zeros or of one value."""
        if columns not in self._readings:
            found = [real_readings(head := self.head_values(columns))]
            if not self.is_all_head:
                found += self._later_readings(columns, found[0].shape[1])
            values = np.concatenate(found, axis=1)
            self._readings[columns] = values if values.shape[1] > 10 else head
        return self._readings[columns]

    def _first_rows(self, numbers: Collection[int], texts: Collection[int]) -> Columns:
        found, rows = [], 0
        for block in self.blocks(numbers, texts):
            found.append(block)
            if (rows := rows + row_count(block)) >= _HEAD_ROWS:
                break
        self.is_all_head, self.head_share = rows < _HEAD_ROWS, self.share_read or 1.0
        return joined(found, numbers, texts)

    def _later_readings(self, columns: tuple[int, ...], count: int) -> list[Floats]:
        """A table that can only be read from its start is searched until there are enough."""
        found = []
        for block in self.blocks(columns) if count < _HEAD_ROWS / 2 else ():
            found.append(real_readings(np.stack([block[column] for column in columns])))
            if (count := count + found[-1].shape[1]) > _ENOUGH_READINGS:
                break
        return found


def sampled(table: Table) -> Layout:
    """The layout with a sample of the table's own first rows, for a table that is not text."""
    columns = range(len(table.layout.names))
    head = table.head((), columns)
    cells = (
        [decode(cell or b"") for cell in head[one][:SAMPLE_ROWS].to_pylist()] for one in columns
    )
    return replace(table.layout, first_rows=[list(row) for row in zip(*cells, strict=True)].copy)


class View(Table):
    """Another table's cells, chosen or arranged anew."""

    def __init__(self, whole: Table, layout: Layout, path: PurePosixPath | None = None) -> None:
        super().__init__(whole.files, layout, path or whole.path)
        self.whole, self.is_joined = whole, whole.is_joined


def real_readings(values: Floats) -> Floats:
    """Without the rows that lack a value, are all zero, or repeat one reading for long."""
    values = values[:, (np.abs(values) < 1e12).all(axis=0) & values.any(axis=0)]
    runs = np.cumsum((np.diff(values, prepend=np.nan) != 0).any(axis=0))
    kept: Floats = values[:, np.bincount(runs)[runs] <= _LONGEST_REPEAT]
    return kept


def row_count(block: Columns) -> int:
    return len(next(iter(block.values())))


def rows_where(block: Columns, kept: Bools) -> Columns:
    if kept.all():
        return block
    return {
        column: cells[kept] if isinstance(cells, np.ndarray) else cells.filter(_arrow_mask(kept))
        for column, cells in block.items()
    }


def joined(blocks: list[Columns], numbers: Collection[int], texts: Collection[int]) -> Columns:
    if len(blocks) == 1:
        return blocks[0]
    import pyarrow as pa

    return {
        column: np.concatenate([np.empty(0), *(block[column] for block in blocks)])
        for column in numbers
    } | {
        column: pa.concat_arrays([as_texts([]), *(block[column] for block in blocks)])
        for column in texts
    }


# Arrow's own conversions import pandas, if it is installed, which takes a second.


def as_texts(cells: Iterable[str]) -> Any:
    import pyarrow as pa

    encoded = [cell.encode(errors="replace") for cell in cells]
    bounds = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    buffers = [None, pa.py_buffer(bounds), pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(pa.binary(), len(encoded), buffers)


def as_floats(cells: Any) -> Floats:
    """Of an Arrow array of doubles."""
    if not len(cells):
        return np.empty(0)
    filled, content = cells.buffers()
    end = cells.offset + len(cells)
    values: Floats = np.frombuffer(content, count=end)
    if cells.null_count:
        bits = np.unpackbits(np.frombuffer(filled, np.uint8), count=end, bitorder="little")
        values = np.where(bits, values, np.nan)
    return values[cells.offset :]


def _arrow_mask(kept: Bools) -> Any:
    import pyarrow as pa

    bits = pa.py_buffer(np.packbits(kept, bitorder="little"))
    return pa.Array.from_buffers(pa.bool_(), len(kept), [None, bits])
