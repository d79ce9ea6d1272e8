"""The axes of a table whose columns have no names, or none with x, y and z."""

from dataclasses import replace

import numpy as np

from actiserv_core.arrays import Floats
from actiserv_readers.options import Options
from actiserv_readers.sensors.triples import Triple, kind_of_file
from actiserv_readers.tables.cells import is_number
from actiserv_readers.tables.table import Table
from actiserv_readers.timing.candidates import find_candidates

_COLUMNS_SEARCHED = 40
_MOST_CODES = 8


def by_position(table: Table, options: Options) -> list[Triple]:
    """The first three columns after the time that move like a sensor, and the next three."""
    columns = range(min(len(table.layout.names), _COLUMNS_SEARCHED))
    found = find_candidates(table, set(), replace(options, time_units="s"), None)
    clocks = [candidate.column for candidate in found]
    numeric = [
        column
        for column in columns
        if column not in clocks and any(map(is_number, table.layout.cells(column)))
    ]
    if len(numeric) == 2 and clocks:
        return [Triple(table, tuple(numeric), kind="acceleration", missing="z")]
    if len(numeric) < 3:
        return []
    values = dict(zip(numeric, table.readings(tuple(numeric)), strict=True))
    numeric = _narrowed(numeric, [column for column in numeric if column > min(clocks, default=-1)])
    numeric = _narrowed(numeric, [column for column in numeric if not _counts(values[column])])
    moving = [column for column in numeric if not _is_code(values[column])]
    if len(moving) == 2 and np.any(np.nan_to_num(values[moving[0]], posinf=0, neginf=0) % 1):
        return [Triple(table, tuple(moving), kind="acceleration", missing="z")]
    moving = _narrowed(numeric, moving)
    # A coarse sensor at rest has few values too, so only the columns before it are passed over.
    axes = _narrowed(numeric, [column for column in numeric if column >= moving[0]])
    triples = [
        Triple(table, tuple(axes[:3]), kind=kind_of_file(table)),
        Triple(table, tuple(axes[3:6])),
    ]
    return [triple for triple in triples if len(triple.columns) == 3]


def _narrowed(columns: list[int], fewer: list[int]) -> list[int]:
    return fewer if len(fewer) >= 3 else columns


def _counts(values: Floats) -> bool:
    """A counter or a second clock, which may wrap around."""
    steps = np.diff(values[np.abs(values) < 1e20])
    if (steps > 0).sum() > max(10, 10 * (steps < 0).sum()):
        return True
    return bool((steps == 1).sum() > 0.6 * len(values))


def _is_code(values: Floats) -> bool:
    """A status, a label or an id."""
    different = np.unique(values[np.isfinite(values)])
    return len(different) <= _MOST_CODES and not np.any(different % 1)
