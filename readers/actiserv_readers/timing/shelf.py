"""Blocks that must wait until a table has been read to its end."""

import weakref
from tempfile import TemporaryFile
from typing import IO, NamedTuple

import numpy as np

from actiserv_readers.timing.blocks import Block


class _Place(NamedTuple):
    start_bytes: int
    axes: int
    rows: int


class Shelf:
    """The first rows stay in memory, and the others wait in a file that has no name."""

    def __init__(self, most_rows: int) -> None:
        self.rows = 0  # in memory
        self._most_rows = most_rows
        self._blocks: dict[int, Block | _Place] = {}
        self._file: IO[bytes] | None = None

    def put(self, number: int, block: Block) -> None:
        if self.rows < self._most_rows:
            self._blocks[number] = block
            self.rows += len(block)
            return
        if self._file is None:
            self._file = TemporaryFile()  # noqa: SIM115
            weakref.finalize(self, self._file.close)
        self._blocks[number] = _Place(self._file.seek(0, 2), *block.values.shape)
        for column in (block.time_s, *block.values):
            self._file.write(np.ascontiguousarray(column, np.float64).data)

    def take(self, number: int) -> Block:
        """Of a block that is in memory."""
        block = self._blocks.pop(number)
        assert isinstance(block, Block)
        self.rows -= len(block)
        return block

    def get(self, number: int, start: int, stop: int) -> Block:
        if isinstance(found := self._blocks[number], Block):
            return found if stop - start == len(found) else found[start:stop]
        assert self._file
        columns = np.empty((1 + found.axes, stop - start))
        for axis, column in enumerate(columns):
            self._file.seek(found.start_bytes + 8 * (axis * found.rows + start))
            self._file.readinto(column.data)  # type: ignore[attr-defined]
        return Block(columns[0], columns[1:])
