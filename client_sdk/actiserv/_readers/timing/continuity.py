"""From a clock as written, with its slips and jumps, to times that only rise."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import tzinfo

import numpy as np

from actiserv._readers.findings import Findings
from actiserv._readers.timing.blocks import Block
from actiserv._readers.timing.wall import offsets_at_local_s
from actiserv._signal.grid import LONGEST_GAP_S

# Rows up to this much out of order are sorted. A longer step back is a clock that started again.
DISORDER_S = 5.0
_RESTART_GAP_S = 2 * LONGEST_GAP_S
_LONE_END_S = 6 * 3600
_MOST_HELD_ROWS = 200_000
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
        into_s, out_s = steps_s[:-1], steps_s[1:]
        stray = (np.abs(into_s) > DISORDER_S) & (np.abs(into_s + out_s) < LONGEST_GAP_S)
        stray &= np.abs(out_s) > DISORDER_S
        if math.isnan(before_s) and len(out_s):
            stray[0] = not -DISORDER_S < out_s[0] < _LONE_END_S
        findings.count("Rows left out for a stray time", stray.sum())
        held, sound = block[-1:], block[:-1].where(~stray)
        if sound:
            before_s = sound.time_s[-1]
            yield sound
    if held and not abs(held.time_s[0] - before_s) > _LONE_END_S:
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
            added_s = np.zeros(len(block))
            added_s[0] = self._shift_s + self._restart_s
            for row in np.flatnonzero(np.abs(steps_s) > DISORDER_S):
                added_s[row] += self._jump(block.time_s[row] - steps_s[row], block.time_s[row])
            last_s = block.time_s[-1]
            yield Block(block.time_s + added_s.cumsum(), block.values) if added_s.any() else block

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
            on_the_hour = after_s % _HOUR_S < LONGEST_GAP_S and after_s % 86_400 // _HOUR_S in (
                0,
                1,
                2,
                3,
                4,
                23,
            )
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
        block = block.after(held)
        if backward := (block.time_s[1:] < block.time_s[:-1]).sum():
            findings.count("Steps back in time, mended by sorting", backward)
            block = block[np.argsort(block.time_s, kind="stable")]
        late = int(np.searchsorted(block.time_s, given_s))
        findings.count("Rows left out for coming too late", late)
        settled = int(np.searchsorted(block.time_s, block.time_s[-1] - DISORDER_S))
        settled = max(settled, late, len(block) - _MOST_HELD_ROWS)
        held = block[settled:]
        if settled > late:
            given_s = block.time_s[settled - 1]
            yield block[late:settled]
    if held:
        yield held
