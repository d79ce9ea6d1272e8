"""Parquet and NumPy files, whose columns are numbers already."""

import ast
import io
import math
import weakref
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from actiserv_core.errors import InputError
from actiserv_readers.containers.files import DAMAGE, File, damaged, too_large_to_hold
from actiserv_readers.containers.text import decode
from actiserv_readers.limits import (
    LARGEST_HEADER_BYTES,
    LARGEST_ROW_GROUP_BYTES,
    MOST_COLUMNS,
    require_time_left,
)
from actiserv_readers.tables.cells import to_number
from actiserv_readers.tables.layout import Layout
from actiserv_readers.tables.table import Columns, Table, as_floats, as_texts, sampled

_BLOCK_ROWS = 32_768


class ParquetTable(Table):
    signature = b"PAR1"

    def __init__(self, file: File) -> None:
        from pyarrow import parquet

        with _parsing(file):
            weakref.finalize(self, (stream := file.seekable()).close)
            self._parquet = parquet.ParquetFile(stream)
            self._names, about = self._parquet.schema_arrow.names, self._parquet.metadata
            groups = [about.row_group(number) for number in range(about.num_row_groups)]
            # A column of one value packs to nothing, so its size is taken from the rows.
            sizes = [max(one.total_byte_size, 8 * one.num_rows) for one in groups]
        _require_few_columns(file, len(self._names))
        file.require_modest_expansion(sum(sizes))
        if max(sizes, default=0) > LARGEST_ROW_GROUP_BYTES:
            limit = f"has a row group of over {LARGEST_ROW_GROUP_BYTES >> 20:,} MB"
            raise too_large_to_hold(file.name, limit)
        super().__init__([file], Layout(tuple(self._names)))
        self.layout = sampled(self)

    def blocks(self, numbers: Collection[int], texts: Collection[int] = ()) -> Iterator[Columns]:
        [file], rows = self.files, 0
        names = sorted({self._names[column] for column in (*numbers, *texts)})
        with _parsing(file):
            for batch in self._parquet.iter_batches(_BLOCK_ROWS, columns=names, use_threads=False):
                require_time_left(file.name)
                rows += len(batch)
                file.share_read = rows / max(rows, self._parquet.metadata.num_rows)
                block = {column: _numbers(batch[self._names[column]]) for column in numbers}
                yield block | {column: _texts(batch[self._names[column]]) for column in texts}


class NumpyTable(Table):
    """Rows of samples, a few long rows of axes, or records with names. Nothing is unpickled."""

    signature = b"\x93NUMPY"

    def __init__(self, file: File) -> None:
        with _parsing(file):
            weakref.finalize(self, (stream := file.seekable()).close)
            self._stream = stream
            shape, by_column, self._type = self._read_header()
            self._start = stream.tell()
            size_bytes = stream.seek(0, io.SEEK_END) - self._start
            needed_bytes = 0 if self._type.hasobject else math.prod(shape) * self._type.itemsize
            if size_bytes < needed_bytes or min(shape, default=0) < 0:
                raise EOFError("it has fewer values than its header says")
        fields = self._type.names
        types = [self._type[name] for name in fields] if fields else [self._type]
        if len(shape) != (1 if fields else 2) or any(one.kind not in "fiubMUS" for one in types):
            raise InputError(
                f"{file.name} holds an array of {self._type.name} with the shape {shape}. Save "
                "numbers with a row for each sample: time, x, y, z.",
                code="not_motion",
            )
        if not fields and shape[0] < min(shape[1], 16):
            shape, by_column = shape[::-1], not by_column
        self._rows, self._by_column = shape[0], by_column and not fields
        _require_few_columns(file, len(fields) if fields else shape[1])
        super().__init__([file], Layout(fields or ("",) * shape[1]))
        self.layout = sampled(self)

    def blocks(self, numbers: Collection[int], texts: Collection[int] = ()) -> Iterator[Columns]:
        step = max(1, _BLOCK_ROWS * 8 // max(8, len(self.layout.names)))
        for start in range(0, self._rows, step):
            require_time_left(self.name)
            count = min(step, self._rows - start)
            self.files[0].share_read = (start + count) / self._rows
            with _parsing(self.files[0]), np.errstate(invalid="ignore", over="ignore"):
                cells = self._columns({*numbers, *texts}, start, count)
                block = {column: _numpy_numbers(cells[column]) for column in numbers}
                block |= {column: as_texts(cells[column].astype(str)) for column in texts}
            yield block

    def _read_header(self) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
        """NumPy's own reader warns of old files, and warnings cannot be held back on one thread."""
        self._stream.seek(6)
        length = self._stream.read(2 if self._stream.read(2)[0] == 1 else 4)
        text = self._stream.read(min(int.from_bytes(length, "little"), LARGEST_HEADER_BYTES))
        header = ast.literal_eval(decode(text).replace("\\", ""))
        kind = np.lib.format.descr_to_dtype(header["descr"])
        if not kind.itemsize:
            raise ValueError("its values have no size")
        return tuple(map(int, header["shape"])), bool(header["fortran_order"]), kind

    def _columns(self, wanted: set[int], start: int, count: int) -> dict[int, Any]:
        if self._by_column:
            return {column: self._values(column * self._rows + start, count) for column in wanted}
        if fields := self._type.names:
            records = self._values(start, count)
            return {column: records[fields[column]] for column in wanted}
        width = len(self.layout.names)
        rows = self._values(start * width, count * width).reshape(count, width)
        return {column: rows[:, column] for column in wanted}

    def _values(self, start: int, count: int) -> Any:
        self._stream.seek(self._start + start * self._type.itemsize)
        return np.frombuffer(self._stream.read(count * self._type.itemsize), self._type, count)


def open_columnar(file: File) -> Table | None:
    kinds = (ParquetTable, NumpyTable)
    return next((kind(file) for kind in kinds if file.signature.startswith(kind.signature)), None)


@contextmanager
def _parsing(file: File) -> Iterator[None]:
    import pyarrow as pa

    try:
        yield
    except InputError:
        raise
    except (
        *DAMAGE,
        pa.ArrowException,
        LookupError,
        TypeError,
        SyntaxError,
        OverflowError,
    ) as error:
        raise damaged(file.name, error) from error


def _require_few_columns(file: File, count: int) -> None:
    if not 3 <= count <= MOST_COLUMNS:
        raise InputError(
            f"{file.name} is not a motion file: it has {count:,} columns, where 3 to "
            f"{MOST_COLUMNS:,} are read.",
            code="not_motion",
        )


def _numbers(cells: Any) -> Any:
    import pyarrow as pa

    if pa.types.is_floating(kind := cells.type) or pa.types.is_integer(kind):
        return as_floats(cells.cast(pa.float64(), safe=False))
    return np.array([to_number(decode(cell or b"")) for cell in _texts(cells).to_pylist()], float)


def _texts(cells: Any) -> Any:
    import pyarrow as pa

    if pa.types.is_nested(cells.type):
        return as_texts([""] * len(cells))
    if pa.types.is_duration(cells.type):
        cells = cells.cast(pa.int64())
    is_bytes = pa.types.is_binary(cells.type) or pa.types.is_fixed_size_binary(cells.type)
    return (cells if is_bytes else cells.cast(pa.string())).cast(pa.binary())


def _numpy_numbers(cells: Any) -> Any:
    if cells.dtype.kind in "fiub":
        return cells.astype(np.float64)
    return np.array([to_number(cell) for cell in cells.astype(str)], float)
