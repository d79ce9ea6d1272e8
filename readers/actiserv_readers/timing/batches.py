"""Batches that come late, twice or in any order, put where their times say.

A step back in time is such a batch, or a clock that started again. The rows tell which: a batch
lands where there are none, or the same ones, and a clock that started again lands on others.

A late batch leaves a gap where it belongs. So rows flow on, some way behind the reading, until the
first gap or jump. From there they wait for the end of the table.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby
from operator import itemgetter
from typing import Any

import numpy as np

from actiserv_core.arrays import Floats, Ints
from actiserv_core.signal.grid import LONGEST_GAP_S, SLOWEST_HZ
from actiserv_readers.findings import Findings
from actiserv_readers.limits import require_time_left
from actiserv_readers.timing.blocks import Block, concatenated
from actiserv_readers.timing.continuity import DISORDER_S, SORTED, put_in_order
from actiserv_readers.timing.shelf import Shelf

_ROWS_BEHIND = 150_000
_ROWS_IN_MEMORY = 2 * _ROWS_BEHIND
_ROWS_AT_ONCE = 5_000
_FEWEST_CLASHES = 4
_FEWEST_TIMES = 6  # to tell a step from a hole
_ENOUGH_VOTES = 40
_LONGEST_WAIT_S = 30 * 86_400  # A dated clock that goes back further has been reset.

# The rows of one block that lie between two jumps. `jump_s` is the one before them, or 0.
_PIECE = np.dtype(
    [(name, np.int64) for name in ("block", "start", "stop", "row")]
    + [(name, np.float64) for name in ("low_s", "high_s", "jump_s")]
)


def sort_batches(
    blocks: Iterable[Block],
    findings: Findings,
    *,
    step_s: float,
    dated: bool,
    on_clash: Callable[[], None],
) -> Iterator[Block]:
    """Times then only rise, except where the clock starts again. `step_s` is the usual one."""
    ledger = _Ledger(findings, step_s, _LONGEST_WAIT_S if dated else 0, on_clash)
    for _, life in groupby(ledger.lives(blocks), itemgetter(0)):
        yield from put_in_order(map(itemgetter(1), life), findings)


def landmarks(block: Block, step_s: float, first_row: int = 0) -> Floats:
    """About two rows a second, by which to know the others: their times, sums and numbers."""
    stride = max(1, round(0.5 / max(step_s, 1e-4)))
    rows = np.arange(-first_row % stride, len(block), stride)
    return np.stack([block.time_s[rows], _sums(block.values[:, rows]), rows + first_row])


def clashes(marks: Floats, blocks: Iterable[Block]) -> bool:
    """Whether the blocks have other readings at the very times of the landmarks."""
    same = other = 0
    for block in blocks:
        if len(time_s := np.unique(block.time_s)) < _FEWEST_TIMES:
            continue
        marks_s, sums, _ = marks[:, (marks[0] > time_s[0]) & (marks[0] < time_s[-1])]
        after = np.searchsorted(time_s, marks_s)
        distances_s = np.minimum(time_s[after] - marks_s, marks_s - time_s[after - 1])
        near = distances_s < min(0.75 * np.quantile(np.diff(time_s), 0.2), 1 / SLOWEST_HZ)
        known = np.isin(marks_s + 1j * sums, block.time_s + 1j * _sums(block.values))
        same += len(np.unique(marks_s[known]))
        other += len(np.setdiff1d(marks_s[near], marks_s[known]))
        if same + other > _ENOUGH_VOTES:
            break
    return other >= _FEWEST_CLASHES and other > same


def _sums(values: Floats) -> Floats:
    sums: Floats = sum(np.where(np.abs(values) < 1e12, values, 0), np.zeros(values.shape[1]))
    return sums


class _Ledger:
    """Where each piece of a table lies in time. A life is what one run of the clock wrote."""

    def __init__(
        self, findings: Findings, step_s: float, wait_s: float, on_clash: Callable[[], None]
    ) -> None:
        self._findings, self._longest_wait_s, self._on_clash = findings, wait_s, on_clash
        self._step_s = step_s
        self._shelf = Shelf(_ROWS_IN_MEMORY)
        self._pieces: list[Any] = []
        self._marks: list[Floats] = []
        self._rows, self._last_s, self._given = 0, math.nan, 0

    def lives(self, blocks: Iterable[Block]) -> Iterator[tuple[int, Block]]:
        is_unbroken = True
        for block in blocks:
            is_unbroken &= block.steps_within(-DISORDER_S, LONGEST_GAP_S, before_s=self._last_s)
            self._note(block)
            while is_unbroken and self._shelf.rows > _ROWS_BEHIND:
                self._given += 1
                yield 0, self._shelf.take(self._given - 1)
        if not self._pieces:
            return
        pieces = np.concatenate(self._pieces)
        starts = self._restarts(pieces) if (pieces["jump_s"] < 0).any() else []
        for life, own in enumerate(np.split(pieces, starts)):
            self._findings.count(SORTED, (own["jump_s"][1:] < 0).sum())
            waiting = own[own["block"] >= self._given]
            for block in self._gathered(waiting[np.argsort(waiting["low_s"], kind="stable")]):
                yield life, block

    def _note(self, block: Block) -> None:
        starts: Ints = np.zeros(1, np.int64)
        jumps_s: Floats = np.zeros(1)
        if not block.steps_within(-DISORDER_S, DISORDER_S, before_s=self._last_s):
            steps_s = np.diff(block.time_s, prepend=self._last_s)
            steps_s = np.where(np.abs(steps_s) > DISORDER_S, steps_s, 0)
            starts = np.union1d(starts, np.flatnonzero(steps_s))
            jumps_s = steps_s[starts]
        pieces = np.empty(len(starts), _PIECE)
        pieces["block"], pieces["row"] = len(self._pieces), self._rows + starts
        pieces["start"], pieces["stop"] = starts, np.append(starts[1:], len(block))
        pieces["low_s"] = np.minimum.reduceat(block.time_s, starts)
        pieces["high_s"] = np.maximum.reduceat(block.time_s, starts)
        pieces["jump_s"] = jumps_s
        self._shelf.put(len(self._pieces), block)
        self._pieces.append(pieces)
        self._marks.append(landmarks(block, self._step_s, self._rows))
        self._rows, self._last_s = self._rows + len(block), block.time_s[-1]

    def _restarts(self, pieces: Any) -> list[int]:
        """The pieces with which the clock starts again."""
        marks = np.concatenate(self._marks, axis=1)
        marks = marks[:, np.argsort(marks[0])]
        islands = _islands(pieces)
        jumps = np.flatnonzero(pieces["jump_s"]).tolist()
        restarts = [0]
        for start, stop in zip(jumps, [*jumps[1:], len(pieces)], strict=True):
            require_time_left("The table")
            run, first = pieces[start:stop], restarts[-1]
            low_s, high_s = run["low_s"].min(), run["high_s"].max()
            within = marks[:, slice(*np.searchsorted(marks[0], [low_s, high_s]))]
            earlier = within[:, (within[2] >= pieces["row"][first]) & (within[2] < run["row"][0])]
            if earlier.shape[1] >= _FEWEST_CLASHES and clashes(earlier, self._gathered(run)):
                self._on_clash()
                restarts.append(start)
            elif (
                islands[start] < islands[first]
                and pieces["low_s"][first] - high_s > self._longest_wait_s
            ):
                restarts.append(start)
        return restarts[1:]

    def _gathered(self, pieces: Any) -> Iterator[Block]:
        found, rows = [], 0
        for piece in pieces:
            found.append(self._rows_of(piece))
            if (rows := rows + len(found[-1])) >= _ROWS_AT_ONCE:
                yield concatenated(found)
                found, rows = [], 0
        if found:
            yield concatenated(found)

    def _rows_of(self, piece: Any) -> Block:
        return self._shelf.get(*piece.item()[:3])


def _islands(pieces: Any) -> Ints:
    """For each piece, the number of the stretch of time that it helps to fill without a jump."""
    order = np.argsort(pieces["low_s"])
    reach_s = np.maximum.accumulate(pieces["high_s"][order])
    islands = np.empty(len(pieces), np.int64)
    islands[order] = np.r_[0, np.cumsum(pieces["low_s"][order][1:] > reach_s[:-1] + DISORDER_S)]
    return islands
