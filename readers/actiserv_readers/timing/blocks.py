"""The piece in which rows travel through the reader."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from actiserv_core.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Block:
    """Times (n,) and values (axes, n): with an axis to a row, tests across the axes are fast."""

    time_s: Floats
    values: Floats
    # An empty block may promise that no row before this time is still to come.
    silent_until_s: float = -math.inf

    @classmethod
    def empty(cls, axes: int, *, silent_until_s: float = -math.inf) -> "Block":
        return cls(np.empty(0), np.empty((axes, 0)), silent_until_s)

    def __len__(self) -> int:
        return len(self.time_s)

    def __getitem__(self, rows: slice | Ints) -> "Block":
        return Block(self.time_s[rows], self.values[:, rows])

    def steps_within(self, least_s: float, most_s: float, *, before_s: float = math.nan) -> bool:
        """Nearly every block passes every check of its times, so they are looked at only once."""
        shortest_s, longest_s = self._step_range_s
        first_s = self.time_s[0] - before_s
        is_near = least_s <= first_s <= most_s or (
            math.isnan(before_s) and self.time_s[0] < math.inf
        )
        return bool(is_near and least_s <= shortest_s and longest_s <= most_s)

    def with_values(self, values: Floats) -> "Block":
        block = Block(self.time_s, values)
        vars(block)["_step_range_s"] = self._step_range_s
        return block

    @cached_property
    def _step_range_s(self) -> tuple[float, float]:
        steps_s = np.diff(self.time_s)
        return steps_s.min(initial=math.inf), steps_s.max(initial=-math.inf)

    def where(self, kept: Bools) -> "Block":
        return self if kept.all() else Block(self.time_s[kept], self.values.compress(kept, axis=1))

    def after(self, earlier: "Block | None") -> "Block":
        return concatenated([earlier, self]) if earlier else self


def concatenated(blocks: list[Block]) -> Block:
    if len(blocks) == 1:
        return blocks[0]
    return Block(
        np.concatenate([block.time_s for block in blocks]),
        np.concatenate([block.values for block in blocks], axis=1),
    )


def share(blocks: Iterator[Block], readers: int) -> list[Iterator[Block]]:
    """Like `itertools.tee`, which would keep 57 blocks alive where this keeps those still due."""
    queues: list[deque[Block]] = [deque() for _ in range(readers)]

    def read(own: deque[Block]) -> Iterator[Block]:
        while True:
            if not own:
                if (block := next(blocks, None)) is None:
                    return
                for queue in queues:
                    queue.append(block)
            yield own.popleft()

    return [read(queue) for queue in queues]
