"""Rows are not always readings: apps repeat the last one, and stamp several at once."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from actiserv_core.arrays import Bools, Floats, Ints
from actiserv_core.signal.grid import LONGEST_GAP_S
from actiserv_readers.findings import Findings
from actiserv_readers.timing.blocks import Block
from actiserv_readers.timing.candidates import is_shuffled, typical_step
from actiserv_readers.timing.continuity import DUPLICATES

_MOST_IN_A_BUNCH = 100_000
_FEWEST_IN_A_PACKET = 3


class Cadence(NamedTuple):
    step_s: float = 0.0  # between new readings
    repeats: bool = False
    bunch_s: float = 0.0  # rows no further apart than this were stamped together
    tick_s: float = 0.0  # between bunches, where rows come in bunches


def measure_cadence(head: Block, *, stamped: bool) -> Cadence:
    """`stamped` is false where times are counted from a rate, and so say nothing of readings."""
    head = head.where(np.isfinite(head.time_s) & np.isfinite(head.values).all(axis=0))
    if is_shuffled(head.time_s):
        head = head[np.sort(np.unique(np.r_[[head.time_s], head.values], True, axis=1)[1])]
        head = head[np.argsort(head.time_s, kind="stable")]
    if not stamped or len(head) < 20:
        return Cadence(typical_step(head.time_s))
    changed = head.values[:, 1:] != head.values[:, :-1]
    new = np.flatnonzero(changed.any(axis=0)) + 1
    runs = np.diff(new)[np.diff(head.time_s[new]) <= LONGEST_GAP_S]
    # A coarse sensor at rest repeats itself too, but then its axes flicker one at a time.
    repeats = len(runs) > 5 and runs.mean() > 1.5 and changed.sum() > 2.4 * len(new)
    time_s = head.time_s[new] if repeats else head.time_s
    step_s, steps_s = typical_step(time_s), np.abs(np.diff(time_s))
    bunched = steps_s < step_s / 3
    if bunched.mean() < 0.2 or bunched.all():
        return Cadence(step_s, bool(repeats))
    if len(ticks := np.flatnonzero(~bunched)) > 2:  # The first and the last bunch are not whole.
        step_s = typical_step(time_s[ticks[0] + 1 : ticks[-1] + 2])
    return Cadence(step_s, bool(repeats), step_s / 3, float(np.median(steps_s[~bunched])))


def drop_repeats(blocks: Iterable[Block], cadence: Cadence, findings: Findings) -> Iterator[Block]:
    """Keep new readings, and those that hold so long that the sensor must be at rest."""
    last, changed_s = Block(np.full(1, -np.inf), np.full((3, 1), np.nan)), -math.inf
    for block in blocks:
        if not block:
            yield block
            continue
        if not cadence.repeats and block.steps_within(1e-12, math.inf, before_s=last.time_s[0]):
            last = block[-1:]
            yield block
            continue
        twins = np.r_[block.time_s[:1] == last.time_s, block.time_s[1:] == block.time_s[:-1]]
        if cadence.repeats:
            new = _differs(block.values, last.values)
            since_s = np.maximum.accumulate(np.where(new, block.time_s, changed_s))
            kept = new | (
                ~twins & (block.time_s - since_s > min(max(0.25, 3 * cadence.step_s), 0.75))
            )
            changed_s = since_s[-1]
        elif twins.any() and not cadence.bunch_s:
            kept = ~twins | _differs(block.values, last.values)
            findings.count(DUPLICATES, (~kept).sum())
        else:
            kept = np.ones(len(block), bool)
        last = block[-1:]
        yield block.where(kept)


def spread_bunches(
    blocks: Iterable[Block], cadence: Cadence, findings: Findings
) -> Iterator[Block]:
    """Give the rows of a bunch even steps, up to the next bunch."""
    held, last_s = None, -math.inf
    for block in blocks:
        if block.silent_until_s > _reach_s(held, cadence):
            if held:
                yield _spread(held, last_s, math.inf, cadence, findings)
                last_s, held = held.time_s[-1], None
            yield block
            continue
        if held and block and block.time_s[0] - held.time_s[-1] > cadence.bunch_s:
            whole, held = held, block
        else:
            block = block.after(held)
            start = np.flatnonzero(_starts_bunch(block.time_s, cadence)).max(initial=0)
            stop = start if len(block) - start < _MOST_IN_A_BUNCH else len(block)
            whole, held = block[:stop], block[stop:]
        yield _spread(whole, last_s, held.time_s[0] if held else math.inf, cadence, findings)
        last_s = whole.time_s[-1] if whole else last_s
    if held:
        yield _spread(held, last_s, math.inf, cadence, findings)


def _reach_s(held: Block | None, cadence: Cadence) -> float:
    """A row later than this has no bearing on how these are spread."""
    if not held:
        return -math.inf
    longest_s = 1.5 * (cadence.tick_s + len(held) * cadence.step_s)
    return float(held.time_s[-1]) + longest_s + LONGEST_GAP_S


def _differs(values: Floats, before: Floats) -> Bools:
    differs: Bools = (np.diff(values, prepend=before) != 0).any(axis=0)
    return differs


def _starts_bunch(time_s: Floats, cadence: Cadence) -> Bools:
    starts: Bools = np.diff(time_s, prepend=-np.inf) > cadence.bunch_s
    if cadence.bunch_s:  # A sensor that speeds up later must not become one endless bunch.
        starts[1:] |= np.diff(time_s // LONGEST_GAP_S) > 0
    return starts


def _echoes(block: Block, starts: Ints) -> Bools:
    """The rows of a packet that has one time, and came twice."""
    counts = np.diff(starts, append=len(block))
    firsts = starts.repeat(counts)
    places = np.arange(len(block)) - firsts
    recurs: Bools = (block.values[0] == block.values[0][firsts]) & (places >= _FEWEST_IN_A_PACKET)
    if not recurs.any():
        return recurs
    recurs &= (block.values == block.values[:, firsts]).all(axis=0)
    lengths = np.minimum.reduceat(np.where(recurs, places, len(block)), starts)
    is_later = places >= (length := lengths.repeat(counts))
    differs = (block.values != block.values[:, firsts + places % length]).any(axis=0)
    changes = np.add.reduceat(_differs(block.values, block.values[:, :1]), starts, dtype=np.int64)
    # A sensor at rest repeats itself too, but does not change with every row.
    is_echo = ~np.logical_or.reduceat(differs, starts) & (counts % lengths == 0)
    echoes: Bools = is_later & (is_echo & (changes > 0.75 * (counts - 1))).repeat(counts)
    return echoes


def _spread(
    block: Block, last_s: float, next_s: float, cadence: Cadence, findings: Findings
) -> Block:
    if not block or block.steps_within(cadence.bunch_s + 1e-12, math.inf):
        return block
    is_start = _starts_bunch(block.time_s, cadence)
    echoes = _echoes(block, np.flatnonzero(is_start))
    findings.count(DUPLICATES, np.count_nonzero(echoes))
    block, starts = block.where(~echoes), np.flatnonzero(is_start[~echoes])
    counts = np.diff(starts, append=len(block))
    start_s = block.time_s[starts]
    gaps = np.diff(start_s, prepend=last_s, append=next_s) > max(
        LONGEST_GAP_S, 1.5 * cadence.tick_s
    )
    room_s = np.diff(start_s, append=next_s)
    usual_s = np.where(gaps[:-1] | gaps[1:], 1, 1.5) * (cadence.step_s or 1e-3)
    steps_s = np.minimum(room_s / counts, usual_s)
    # A recording begins part of the way through its first rounded second.
    opening = gaps[:-1] & ~gaps[1:] & (counts > 1)
    start_s[opening] += (room_s - counts * steps_s)[opening]
    places = np.arange(len(block)) - starts.repeat(counts)
    return Block(start_s.repeat(counts) + places * steps_s.repeat(counts), block.values)
