"""Unbroken runs of one activity, of unknown time or of unworn time, within one day."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from actiserv_core.arrays import Bools
from actiserv_core.day.track import Rows, Track
from actiserv_core.model.rides import through_stops

UNWORN, UNKNOWN, FIRST_ACTIVITY = 0, 1, 2

BOUT = np.dtype(
    [
        ("hop", "<i8"),
        ("hops", "<i4"),
        ("state", "<u2"),
        ("steps", "<i4"),
        ("offset_min", "<i2"),
        ("end_offset_min", "<i2"),
    ]
)


@dataclass(frozen=True, eq=False)
class Bouts:
    """A `state` from `FIRST_ACTIVITY` on stands for one of `names`."""

    rows: Rows
    names: tuple[str, ...]

    def activities(self) -> Iterator[tuple[int, str]]:
        for state in np.unique(self.rows["state"]).tolist():
            if state >= FIRST_ACTIVITY:
                yield state, self.names[state - FIRST_ACTIVITY]


def find_bouts(track: Track, is_worn: Bools, renamed: Mapping[str, str | None]) -> Bouts:
    rows = track.rows
    called = [renamed.get(answer.activity, answer.activity) for answer in track.answers]
    names = sorted({name for name in called if name})
    after_gap = np.r_[True, np.diff(rows["hop"]) != 1]
    answers = through_stops(rows["answer"], [each.activity for each in track.answers], after_gap)
    states = np.array([FIRST_ACTIVITY + names.index(n) if n else UNKNOWN for n in called])[answers]
    states = np.select([~is_worn, rows["unknown"] > 0], [UNWORN, UNKNOWN], states)
    firsts = np.flatnonzero(after_gap | np.r_[True, np.diff(states) != 0])
    stops = np.r_[firsts[1:], len(rows)]
    bouts = np.zeros(len(firsts), BOUT)
    bouts["hop"], bouts["hops"], bouts["state"] = (
        rows["hop"][firsts],
        stops - firsts,
        states[firsts],
    )
    bouts["steps"] = np.add.reduceat(rows["steps"] * is_worn, firsts, dtype=np.int32)
    bouts["offset_min"] = rows["offset_min"][firsts]
    bouts["end_offset_min"] = rows["offset_min"][stops - 1]
    return Bouts(bouts, tuple(names))
