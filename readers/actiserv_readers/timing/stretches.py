"""Stretches with rows that say nothing of activity, made into gaps: idle ones and slow ones."""

import math
from collections.abc import Callable, Generator, Iterable, Iterator
from itertools import chain

import numpy as np

from actiserv_core.arrays import Bools, Floats
from actiserv_core.signal.grid import LONGEST_GAP_S, SLOWEST_HZ
from actiserv_readers.findings import Findings
from actiserv_readers.timing.blocks import Block

_SHORTEST_SLOW_S = 3.0
_FEWEST_ROWS = 4
_USABLE_HZ = 0.95 * SLOWEST_HZ
_STEPS_AVERAGED = 8
_STEPS_TO_PROVE_A_RATE = 60
_MOST_SLOW_ROWS_HELD = 1_000_000


def drop_idle(blocks: Iterable[Block], shortest_s: float, findings: Findings) -> Iterator[Block]:
    """A real sensor flickers. One reading for minutes is a device asleep, or an app stuck."""
    last = Block(np.full(1, -np.inf), np.full((3, 1), np.nan))

    def repeats(block: Block) -> Bools | None:
        nonlocal last
        before, last = last, block[-1:]
        same = np.empty(len(block), bool)
        same[0], same[1:] = (block.values[:3, 0] == before.values[:3, 0]).all(), True
        for axis in block.values[:3]:
            same[1:] &= axis[1:] == axis[:-1]
            if not same.any():
                return None
        if not block.steps_within(0, LONGEST_GAP_S, before_s=before.time_s[0]):
            same &= np.diff(block.time_s, prepend=before.time_s) <= LONGEST_GAP_S
        return same

    rows, seconds = yield from _without(blocks, repeats, shortest_s)
    if rows:
        told = f"For {_spelled(seconds)}, one reading is repeated: the device was idle"
        findings.warn(f"{told} or not worn. That time is a gap.")
        findings.causes["too_short"] = f"{told}, and that time is left out."


def drop_slow(blocks: Iterable[Block], findings: Findings) -> Iterator[Block]:
    """A recording that is slow throughout stays whole, so that it can be inspected."""
    blocks, held, best_hz = iter(blocks), list[Block](), 0.0
    for block in blocks:
        held.append(block)
        recent_s = np.concatenate([one.time_s for one in held[-2:]])
        best_hz = _best_rate_hz(recent_s)
        if best_hz >= _USABLE_HZ or sum(map(len, held)) > _MOST_SLOW_ROWS_HELD:
            break
    blocks = chain((held.pop(0) for _ in range(len(held))), blocks)
    if best_hz < _USABLE_HZ:
        yield from blocks
        return
    # A sensor at about 10 Hz wavers, and is not cut up for that.
    longest_s = 1 / min(_USABLE_HZ, 0.75 * best_hz)
    before_s = np.full(_STEPS_AVERAGED + 1, np.nan)

    def lags(block: Block) -> Bools | None:
        nonlocal before_s
        earlier_s, before_s = (
            before_s,
            np.r_[before_s, block.time_s[-len(before_s) :]][-len(before_s) :],
        )
        was_slow = (np.diff(earlier_s) > longest_s).any()
        if not was_slow and block.steps_within(0, longest_s, before_s=earlier_s[-1]):
            return None
        steps_s = np.nan_to_num(np.diff(np.r_[earlier_s, block.time_s]))
        is_gap = steps_s > LONGEST_GAP_S
        steps_s[is_gap & ~np.r_[False, steps_s[:-1] > longest_s]] = 0
        means_s = np.convolve(steps_s.clip(max=LONGEST_GAP_S), np.ones(_STEPS_AVERAGED), "valid")[
            1:
        ]
        slow: Bools = np.maximum(means_s / _STEPS_AVERAGED, steps_s[_STEPS_AVERAGED:]) > longest_s
        return slow

    rows, seconds = yield from _without(blocks, lags, _SHORTEST_SLOW_S)
    if rows:
        told = f"For {_spelled(seconds)}, the rate falls to about {rows / seconds:.1g} Hz"
        findings.warn(
            f"{told}, and recognition needs {SLOWEST_HZ:g} Hz or more. That time is a gap. Keep "
            "the app in front, and the battery saver off."
        )
        findings.causes["too_short"] = f"{told}, and that time is left out."


def _best_rate_hz(time_s: Floats) -> float:
    spans_s = time_s[_STEPS_TO_PROVE_A_RATE:] - time_s[:-_STEPS_TO_PROVE_A_RATE]
    return _STEPS_TO_PROVE_A_RATE / max(float(spans_s.min(initial=math.inf)), 1e-6)


def _without(
    blocks: Iterable[Block], flag: Callable[[Block], Bools | None], shortest_s: float
) -> Generator[Block, None, tuple[int, float]]:
    """Leave out runs of flagged rows that last `shortest_s`, and return their rows and seconds."""
    rows, seconds = 0, 0.0
    held: list[Block] = []  # of the run that is open, while it is still short
    open_rows, since_s, last_s = 0, math.nan, math.nan
    for block in blocks:
        flags, before_s, last_s = flag(block), last_s, block.time_s[-1]
        if flags is None or not flags[0]:
            yield from held
            held, open_rows = [], 0
        if flags is None or not flags.any():
            yield block
            continue
        starts, stops = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2).T
        begins_s = np.where(starts, block.time_s[starts - 1], before_s)
        counts, ends_s = stops - starts, block.time_s[stops - 1]
        new_counts, new_s = counts.copy(), ends_s - begins_s
        if open_rows:
            counts[0], begins_s[0] = counts[0] + open_rows, since_s
            if held:
                new_counts[0], new_s[0] = counts[0], ends_s[0] - since_s
        is_long = (ends_s - begins_s >= shortest_s) & (counts >= _FEWEST_ROWS)
        rows, seconds = rows + int(new_counts[is_long].sum()), seconds + float(new_s[is_long].sum())
        is_open = stops[-1] == len(block)
        if is_long[0] or not (is_open and starts[-1] == 0):
            yield from () if is_long[0] else held
            held = []
        open_rows, since_s = int(counts[-1]) * is_open, begins_s[-1]
        if is_open and not is_long[-1]:
            held.append(block[starts[-1] :])
            block = block[: starts[-1]]
        kept = np.ones(len(block), bool)
        for start, stop in zip(starts[is_long], stops[is_long], strict=True):
            kept[start:stop] = False
        if block := block.where(kept):
            yield block
    yield from held
    return rows, seconds


def _spelled(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 120 else f"{seconds / 60:,.0f} minutes"
