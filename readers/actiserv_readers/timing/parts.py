"""The files into which one recording was cut, such as one an hour, joined by their times."""

import math
import re
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from actiserv_readers.limits import require_time_left
from actiserv_readers.options import Options
from actiserv_readers.tables.cells import is_number
from actiserv_readers.tables.joined import Joined, columns_in
from actiserv_readers.tables.layout import Layout
from actiserv_readers.tables.table import Table
from actiserv_readers.timing.batches import clashes, landmarks
from actiserv_readers.timing.blocks import Block
from actiserv_readers.timing.candidates import find_candidates, typical_step
from actiserv_readers.timing.clocks import Clock, StepClock
from actiserv_readers.units import squash

# Some apps give all sensors the same columns.
_SENSOR_WORDS = re.compile(
    r"acc|gyr|grav|magn|orient|compass|linear|total|uncal|watch|wrist|headphone|vector"
)
_SAYS_ONLY_WHEN = re.compile(r"day|hour|part|chunk|[\d\W_]+[thz]?", re.I)


class _Part(NamedTuple):
    table: Table
    start_s: float
    end_s: float  # of its first block


def join_parts(tables: list[Table], options: Options) -> list[Table]:
    """Tables that cannot be parts of one another are left as they are."""
    groups: dict[tuple[object, ...], list[Table]] = defaultdict(list)
    for table in sorted(tables, key=lambda table: not table.layout.has_header):
        folder = _SAYS_ONLY_WHEN.sub("", str(table.path.parent))
        words = frozenset(_SENSOR_WORDS.findall(squash(re.sub(r"[\da-f-]{16,}", "", table.name))))
        kin = folder, words, len(table.layout.names)
        names = sorted(map(squash, table.layout.names))
        # A file that was cut into pieces has its header in the first alone.
        headed = (key for key in groups if key[:3] == kin and not any(names))
        groups[next(headed, (*kin, *names))].append(table)
    found = [table for group in groups.values() for table in _joined(group, options)]
    return sorted(found, key=lambda table: table.path)


def _joined(tables: list[Table], options: Options) -> list[Table]:
    if len(tables) == 1:
        return tables
    model = max(tables, key=lambda table: (table.layout.has_header, table.files[0].size_bytes))
    clocks = [found.clock for found in find_candidates(model, set(), options, None)]
    if not (clocks := [clock for clock in clocks if not isinstance(clock, StepClock)]):
        return tables
    clock = min(clocks, key=lambda clock: clock.base == "elapsed")
    parts = [_Part(table, *_span_s(_first_block(table, model.layout, clock))) for table in tables]
    timed = sorted(
        (part for part in parts if part.end_s >= part.start_s), key=lambda part: part[1:]
    )
    for one, other in pairwise(timed):
        if other.start_s < one.end_s:
            earlier, later = (
                _first_block(part.table, model.layout, clock, values=True) for part in (one, other)
            )
            if clashes(landmarks(earlier, typical_step(earlier.time_s)), [later]):
                return tables
    if len(timed) < 2:
        return tables
    rest = [part.table for part in parts if part.end_s < part.start_s]
    return [Joined([part.table for part in timed], model.layout), *rest]


def _first_block(table: Table, layout: Layout, clock: Clock, *, values: bool = False) -> Block:
    require_time_left(table.name)
    clocks = *clock.numbers, *clock.texts
    others = [
        column
        for column in range(min(40, len(layout.names)) if values else 0)
        if column not in clocks and any(map(is_number, layout.cells(column)))
    ]
    own = columns_in(table, layout)
    blocks = table.blocks(
        [own[one] for one in (*clock.numbers, *others)], [own[one] for one in clock.texts]
    )
    if (block := next(blocks, None)) is None:
        return Block.empty(len(others))
    time_s = clock.seconds({column: block[own[column]] for column in clocks})
    cells = np.reshape([block[own[column]] for column in others], (len(others), len(time_s)))
    return Block(time_s, cells).where(np.isfinite(time_s))


def _span_s(block: Block) -> tuple[float, float]:
    return block.time_s.min(initial=math.inf), block.time_s.max(initial=-math.inf)
