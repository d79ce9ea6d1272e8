"""A table with a packet of samples in each row, `t,x0,y0,z0,x1,y1,z1,…`, as a row for each."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from actiserv_readers.tables.table import Columns, Table, View, as_texts, row_count, sampled
from actiserv_readers.units import names_axes

_NUMBERED = re.compile(r"(.*?)[_ .]?[\[(]?(?<![\d^/s])(\d{1,3})[\])]?(.*)")


class Unrolled(View):
    """Every sample gets its packet's time. Spreading them is left to the step that settles time."""

    def __init__(self, whole: Table, groups: dict[str, list[int]]) -> None:
        super().__init__(whole, replace(whole.layout, names=tuple(groups)))
        self._sources = list(groups.values())
        self._size = max(map(len, self._sources))
        self.layout = sampled(self)

    def blocks(self, numbers: Collection[int], texts: Collection[int] = ()) -> Iterator[Columns]:
        sources = (
            {source for column in wanted for source in self._sources[column]}
            for wanted in (numbers, texts)
        )
        for block in self.whole.blocks(*sources):
            shape = row_count(block), self._size
            yield {
                column: np.broadcast_to(
                    np.stack([block[source] for source in self._sources[column]], axis=1), shape
                ).flatten()
                for column in numbers
            } | {column: self._texts(block, self._sources[column]) for column in texts}
        self.left_out = self.whole.left_out

    def _texts(self, block: Columns, sources: list[int]) -> object:
        cells = [block[source].to_pylist() for source in sources] * (self._size // len(sources))
        rows = zip(*cells, strict=True)
        return as_texts((cell or b"").decode(errors="replace") for row in rows for cell in row)


def unrolled(table: Table) -> Table:
    """Or the table itself, as where the numbers in its names are those of several sensors."""
    groups: dict[str, list[int]] = defaultdict(list)
    for column, name in enumerate(table.layout.names):
        numbered = _NUMBERED.fullmatch(name[:100])
        groups[numbered[1] + numbered[3] if numbered else name].append(column)
    size = max(map(len, groups.values()))
    repeated = {name: columns for name, columns in groups.items() if len(columns) == size}
    if size < 2 or not names_axes(repeated) or not _runs_on(table, list(repeated.values())[:3]):
        return table
    return Unrolled(table, {name: repeated.get(name, found[:1]) for name, found in groups.items()})


def _runs_on(table: Table, axes: list[list[int]]) -> bool:
    """Whether a row's first sample follows the last one above, as each does the one beside it."""
    values = np.stack([table.head_values(columns) for columns in axes])
    values = values[:, :, (np.abs(values) < 1e12).all(axis=(0, 1))]
    if values.shape[2] < 3:
        return False
    beside = np.abs(np.diff(values, axis=1)).mean()
    onward = np.abs(values[:, 0, 1:] - values[:, -1, :-1]).mean()
    below = np.abs(np.diff(values, axis=2)).mean()
    return bool(onward < 1.3 * beside and beside < 1.1 * below)
