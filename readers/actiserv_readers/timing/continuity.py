"""From a clock as written, with its slips and jumps, to times that only rise."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime, tzinfo

import numpy as np

from actiserv_core.arrays import Bools, Ints
from actiserv_core.signal.grid import LONGEST_GAP_S
from actiserv_readers.findings import Findings
from actiserv_readers.timing.blocks import Block
from actiserv_readers.timing.wall import offsets_at_local_s

# Rows up to this much out of order are simply sorted. A longer step is a jump.
DISORDER_S = 5.0
_RESTART_GAP_S = 2 * LONGEST_GAP_S
_LONE_END_S = 6 * 3600
_MOST_HELD_ROWS = 500_000
_HOUR_S = 3600
SORTED = "Steps back in time, mended by sorting"
DUPLICATES = "Rows left out as duplicates"


def drop_strays(blocks: Iterable[Block], findings: Findings) -> Iterator[Block]:
    """Leave out rows with no time, and single rows whose time is far from their neighbours'."""
    held, before_s = None, math.nan
    for block in blocks:
        if block and not held and block.steps_within(-DISORDER_S, DISORDER_S, before_s=before_s):
            before_s = block.time_s[-1]
            yield block
            continue
        readable = np.isfinite(block.time_s)
        findings.count("Rows left out for an unreadable time", (~readable).sum())
        if not (block := block.where(readable).after(held)):
            continue
        steps_s = np.diff(block.time_s, prepend=before_s)
        if np.abs(steps_s).max() <= DISORDER_S:
            held, before_s = None, block.time_s[-1]
            yield block
            continue
        into_s, out_s = steps_s[:-1], steps_s[1:]
        stray = (np.abs(into_s) > DISORDER_S) & (np.abs(into_s + out_s) < LONGEST_GAP_S)
        stray &= np.abs(out_s) > DISORDER_S
        if math.isnan(before_s) and len(out_s):
            stray[0] = not (-DISORDER_S < out_s[0] < _LONE_END_S or stray[1:2].any())
        findings.count("Rows left out for a stray time", stray.sum())
        is_in_line = len(block) > 1 and abs(steps_s[-1]) <= DISORDER_S and not stray[-1]
        held = None if is_in_line else block[-1:]
        sound = block.where(np.r_[~stray, is_in_line])
        if sound:
            before_s = sound.time_s[-1]
            yield sound
    if held and abs(held.time_s[0] - before_s) > _LONE_END_S:
        findings.count("Rows left out for a stray time", 1)
    elif held:
        yield held


@dataclass
class Calendar:
    """Undoes midnight and summer time."""

    findings: Findings
    period_s: float = math.inf
    is_local: bool = False
    zone: tzinfo | None = None  # that the clock follows, where known
    # Where no zone is known: from each mended time on, how far the clock has been put forward.
    changes_s: dict[float, float] = field(default_factory=dict)
    _shift_s: float = 0.0
    _offset_s: float = math.nan

    def mend(self, blocks: Iterable[Block]) -> Iterator[Block]:
        if not self.is_local and math.isinf(self.period_s):
            return iter(blocks)
        return _shifted(blocks, self._shift_after, DISORDER_S)

    def _shift_after(self, before_s: float, after_s: float) -> float:
        if math.isnan(self._offset_s):
            self._offset_s = offsets_at_local_s(before_s, self.zone)[0] if self.zone else 0.0
        if after_s - before_s < -self.period_s / 2:
            self._shift_s += self.period_s
        elif after_s - before_s > 0.95 * self.period_s:  # a late batch from before midnight
            self._shift_s -= self.period_s
        elif self.is_local:
            self._undo_summer_time(before_s, after_s)
        return self._shift_s

    def _undo_summer_time(self, before_s: float, after_s: float) -> None:
        if self.zone:
            first, second = offsets_at_local_s(after_s, self.zone)
            goes_on = after_s - first >= before_s - self._offset_s - DISORDER_S
            change_s = (first if goes_on else second) - self._offset_s
        else:
            change_s = math.copysign(_HOUR_S, after_s - before_s)
            is_an_hour = abs(after_s - before_s - change_s) <= LONGEST_GAP_S
            if not (is_an_hour and _clocks_may_change(after_s)):
                return
            self.changes_s[after_s + self._shift_s - change_s] = self._offset_s + change_s
            self.findings.warn(
                "The clock jumps by exactly an hour at night, which is read as a change of summer "
                "time. If it is not, give the zone with --timezone."
            )
        self._offset_s += change_s
        self._shift_s -= change_s


def _clocks_may_change(local_s: float) -> bool:
    """On the hour, in a night of a weekend in spring or autumn. Else an hour's file is missing."""
    if (local_s + _HOUR_S) % 86_400 >= 6 * _HOUR_S or local_s % _HOUR_S >= LONGEST_GAP_S:
        return False
    if not 1e8 < local_s < 1e11:  # It has no date.
        return True
    day = datetime.fromtimestamp(local_s, UTC)
    return day.month in (3, 4, 9, 10, 11) and day.isoweekday() > 4


def undo_restarts(blocks: Iterable[Block], findings: Findings, slack_s: float) -> Iterator[Block]:
    """A step back of over `slack_s` is a clock that started again, and becomes a short gap."""
    shift_s, highest_s = 0.0, -math.inf

    def shift_after(before_s: float, after_s: float) -> float:
        nonlocal shift_s, highest_s
        highest_s = max(highest_s, before_s)
        to_a_gap_s = before_s + shift_s - after_s + _RESTART_GAP_S
        if after_s < before_s:
            findings.count("Restarts of the clock, each read as a short gap", 1)
            shift_s = to_a_gap_s
        elif shift_s and after_s >= highest_s:
            shift_s = max(0.0, to_a_gap_s)  # The clock is right again.
        return shift_s

    return _shifted(blocks, shift_after, slack_s)


def _shifted(
    blocks: Iterable[Block], shift_after: Callable[[float, float], float], slack_s: float
) -> Iterator[Block]:
    """`shift_after` takes the times around a jump, and gives what to add from there on."""
    last_s, shift_s = math.nan, 0.0
    for block in blocks:
        before_s, last_s = last_s, block.time_s[-1]
        if block.steps_within(-slack_s, DISORDER_S, before_s=before_s):
            yield Block(block.time_s + shift_s, block.values) if shift_s else block
            continue
        times_s = np.r_[before_s, block.time_s]
        steps_s = np.diff(times_s)
        jumps = np.flatnonzero((steps_s < -slack_s) | (steps_s > DISORDER_S))
        shifts_s = [shift_s, *(shift_after(times_s[row], times_s[row + 1]) for row in jumps)]
        shift_s, lengths = shifts_s[-1], np.diff(jumps, prepend=0, append=len(block))
        yield Block(block.time_s + np.repeat(shifts_s, lengths), block.values)


def put_in_order(blocks: Iterable[Block], findings: Findings) -> Iterator[Block]:
    """Sorts blocks that overlap, if none begins more than a few seconds before the last."""
    held, given_s = None, -math.inf
    for block in blocks:
        if held:
            # What lies before all of the new block, and well before its end, is final.
            until_s = min(block.time_s.min(), block.time_s[-1] - DISORDER_S)
            settled = int(np.searchsorted(held.time_s, until_s))
            if settled := max(settled, len(held) - _MOST_HELD_ROWS):
                given_s = held.time_s[settled - 1]
                yield held if settled == len(held) else held[:settled]
                held = held[settled:]
        block = block.after(held)
        if not block.steps_within(0, math.inf):
            block = _sorted(block, findings)
        late = int(np.searchsorted(block.time_s, given_s))
        findings.count("Rows left out for coming again, or hours late", late)
        held = block[late:] if late else block
    if held:
        yield held


def _sorted(block: Block, findings: Findings) -> Block:
    backward = np.diff(block.time_s, prepend=-np.inf) < 0
    findings.count(SORTED, backward.sum())
    order = np.argsort(block.time_s, kind="stable")
    block, legs = block[order], backward.cumsum()[order]
    if not (block.time_s[1:] == block.time_s[:-1]).any():
        return block
    again = _sent_again(block, legs)
    findings.count(DUPLICATES, again.sum())
    return block.where(~again)


def _sent_again(block: Block, legs: Ints) -> Bools:
    """Equal rows within one leg are kept: with rounded times, a sensor at rest has them too."""
    values = np.nan_to_num(block.values, nan=np.inf)
    order = np.lexsort([legs, *values, block.time_s])
    rows = np.r_[[block.time_s], values][:, order]
    is_new = np.r_[True, (rows[:, 1:] != rows[:, :-1]).any(axis=0)]
    again = np.empty(len(block), bool)
    again[order] = legs[order] != legs[order][is_new][is_new.cumsum() - 1]
    return again
