"""From a clock as written, with its slips and jumps, to times that only rise."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import tzinfo

import numpy as np

from actiserv_core.signal.grid import LONGEST_GAP_S
from actiserv_readers.findings import Findings
from actiserv_readers.timing.blocks import Block
from actiserv_readers.timing.wall import offsets_at_local_s

# Rows up to this much out of order are sorted. A longer step back is a clock that started again.
DISORDER_S = 5.0
_RESTART_GAP_S = 2 * LONGEST_GAP_S
_LONE_END_S = 6 * 3600
_MOST_HELD_ROWS = 500_000
_HOUR_S = 3600


def drop_strays(blocks: Iterable[Block], findings: Findings) -> Iterator[Block]:
    """Leave out rows with no time, and single rows whose time is far from their neighbours'."""
    held, before_s = None, math.nan
    for block in blocks:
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
class Jumps:
    """Undoes midnight, summer time and restarts, keeping what must be added to the clock."""

    findings: Findings
    period_s: float = math.inf
    is_local: bool = False
    zone: tzinfo | None = None  # that the clock follows, where known
    # Where no zone is known: from each mended time on, how far the clock has been put forward.
    changes_s: dict[float, float] = field(default_factory=dict)
    _shift_s: float = 0.0
    _restart_s: float = 0.0
    _offset_s: float = 0.0
    _highest_s: float = -math.inf

    def mend(self, blocks: Iterable[Block]) -> Iterator[Block]:
        last_s = math.nan
        for block in blocks:
            if math.isnan(last_s) and self.zone:
                self._offset_s = offsets_at_local_s(block.time_s[0], self.zone)[0]
            steps_s = np.diff(block.time_s, prepend=last_s)
            time_s = block.time_s + (self._shift_s + self._restart_s)
            if len(jumps := np.flatnonzero(np.abs(steps_s) > DISORDER_S)):
                added_s = np.zeros(len(block))
                for row in jumps:
                    added_s[row] = self._jump(block.time_s[row] - steps_s[row], block.time_s[row])
                time_s += added_s.cumsum()
            last_s = block.time_s[-1]
            yield Block(time_s, block.values)

    def _jump(self, before_s: float, after_s: float) -> float:
        """What to add from this row on."""
        was_s = self._shift_s + self._restart_s
        self._highest_s = max(self._highest_s, before_s + self._shift_s)
        if after_s - before_s < -self.period_s / 2:
            self._shift_s += self.period_s
        elif self.is_local:
            self._undo_summer_time(before_s, after_s)
        behind_s = before_s + was_s - (after_s + self._shift_s)
        if behind_s - self._restart_s > DISORDER_S:
            self.findings.count("Restarts of the clock, each read as a short gap", 1)
            self._restart_s = behind_s + _RESTART_GAP_S
        elif self._restart_s and after_s + self._shift_s >= self._highest_s:
            self._restart_s = max(0.0, behind_s + _RESTART_GAP_S)  # The clock is right again.
        return self._shift_s + self._restart_s - was_s

    def _undo_summer_time(self, before_s: float, after_s: float) -> None:
        if self.zone:
            first, second = offsets_at_local_s(after_s, self.zone)
            goes_on = after_s - first >= before_s - self._offset_s - DISORDER_S
            change_s = (first if goes_on else second) - self._offset_s
        else:
            change_s = math.copysign(_HOUR_S, after_s - before_s)
            at_night = (after_s + _HOUR_S) % 86_400 < 6 * _HOUR_S
            on_the_hour = at_night and after_s % _HOUR_S < LONGEST_GAP_S
            if not (on_the_hour and abs(after_s - before_s - change_s) <= LONGEST_GAP_S):
                return
            self.changes_s[after_s + self._shift_s + self._restart_s - change_s] = (
                self._offset_s + change_s
            )
            self.findings.warn(
                "The clock jumps by exactly an hour at night, which is read as a change of summer "
                "time. If it is not, give the zone with --timezone."
            )
        self._offset_s += change_s
        self._shift_s -= change_s


def put_in_order(blocks: Iterable[Block], findings: Findings) -> Iterator[Block]:
    held, given_s = None, -math.inf
    for block in blocks:
        if held:
            # What lies before all of the new block, and well before its end, is final.
            until_s = min(block.time_s.min(), block.time_s[-1] - DISORDER_S)
            settled = int(np.searchsorted(held.time_s, until_s, "right"))
            if settled := max(settled, len(held) - _MOST_HELD_ROWS):
                given_s = held.time_s[settled - 1]
                yield held[:settled]
                held = held[settled:]
        block = block.after(held)
        if backward := np.count_nonzero(block.time_s[1:] < block.time_s[:-1]):
            findings.count("Steps back in time, mended by sorting", backward)
            block = block[np.argsort(block.time_s, kind="stable")]
        late = int(np.searchsorted(block.time_s, given_s))
        findings.count("Rows left out for coming too late", late)
        held = block[late:]
    if held:
        yield held
