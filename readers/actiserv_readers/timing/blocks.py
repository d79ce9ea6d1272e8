"""The piece in which rows travel through the reader."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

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

    def where(self, kept: Bools) -> "Block":
        return self if kept.all() else Block(self.time_s[kept], self.values.compress(kept, axis=1))

    def after(self, earlier: "Block | None") -> "Block":
        if not earlier:
            return self
        return Block(
            np.concatenate([earlier.time_s, self.time_s]),
            np.concatenate([earlier.values, self.values], axis=1),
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
