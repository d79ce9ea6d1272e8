"""The tables of several files as one, each after the other."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import islice

from actiserv_core.arrays import Floats
from actiserv_readers.tables.layout import SAMPLE_ROWS, Layout
from actiserv_readers.tables.table import Columns, Table, real_readings
from actiserv_readers.units import squash

_PARTS_SAMPLED = 8


class Joined(Table):
    """The parts have the columns of `layout`, in any order."""

    is_joined = True

    def __init__(self, parts: list[Table], layout: Layout) -> None:
        rows = (
            [row[column] for column in columns_in(part, layout)]
            for part in parts
            for row in part.layout.rows
        )
        files = [file for part in parts for file in part.files]
        super().__init__(files, replace(layout, first_rows=list(islice(rows, SAMPLE_ROWS)).copy))
        self._parts, self._parts_read = parts, 0

    @property
    def share_read(self) -> float:
        return (self._parts_read + self._parts[self._parts_read].share_read) / len(self._parts)

    def blocks(self, numbers: Collection[int], texts: Collection[int] = ()) -> Iterator[Columns]:
        for number, part in enumerate(self._parts):
            self._parts_read = number
            own = columns_in(part, self.layout)
            for block in part.blocks([own[one] for one in numbers], [own[one] for one in texts]):
                yield {column: block[own[column]] for column in (*numbers, *texts)}

    def _later_readings(self, columns: tuple[int, ...], count: int) -> list[Floats]:
        found = []
        for part in self._parts[:: len(self._parts) // _PARTS_SAMPLED + 1][1:]:
            own = columns_in(part, self.layout)
            found.append(real_readings(part.head_values([own[column] for column in columns])))
        count += sum(values.shape[1] for values in found)
        return found + super()._later_readings(columns, count)


def columns_in(part: Table, layout: Layout) -> list[int]:
    """Where a part has each column. One with no header has them in the same places."""
    own, wanted = (list(map(squash, found.names)) for found in (part.layout, layout))
    if own == wanted or not part.layout.has_header or len(set(own)) < len(own):
        return list(range(len(own)))
    return list(map(own.index, wanted))
