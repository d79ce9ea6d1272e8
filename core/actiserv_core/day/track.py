"""A wearer's timeline: a row for each hop of 1.28 s since 1970, whichever source it came from.

Since every source falls on this one grid, what is sent twice or overlaps counts once.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

from actiserv_core.arrays import Bools, Floats, Ints
from actiserv_core.day.measures import COUNTS_PER_MG, ONE_G
from actiserv_core.signal.grid import HOP, RATE_HZ

HOP_MS = 1000 * HOP // RATE_HZ
HOPS_PER_DAY = 86_400_000 // HOP_MS
EPOCH = 4
"""Hops that share their measures: 5.12 s."""

NO_OFFSET = -32768
UNMEASURED = 255
"""The spread of a row from 0.1.0, which kept only the answer."""
STILL = round(15 * COUNTS_PER_MG)
MOVING = 128
"""About 50 mg. A larger spread is stored as this."""
POSE_STEPS = 8

Source: TypeAlias = Literal["push", "device", "file"]
SOURCES: tuple[Source, ...] = get_args(Source)
"""Where two cover the same moment, the one named later counts."""

ROW = np.dtype(
    [
        ("hop", "<i8"),
        ("answer", "<u2"),
        ("unknown", "u1"),
        ("steps", "u1"),
        ("offset_min", "<i2"),
        ("reliability", "<u2"),  # Q15
        ("spread", "u1"),  # counts
        ("enmo", "<u2"),  # counts
        ("excess", "<i2"),  # the length of the mean acceleration less 1 g, in counts
        ("x", "i1"),  # the mean acceleration, in eighths of a g
        ("y", "i1"),
        ("z", "i1"),
    ]
)
Rows: TypeAlias = NDArray[Any]

_POOLED = ["reliability", "spread", "enmo", "excess", "x", "y", "z"]
# As coarse as their use allows, since every bit is stored 16,875 times a day.
_RELIABILITY_STEP = 1024
_SPREAD_STEP = 4
_EXCESS_STEP = 8


class Answer(NamedTuple):
    activity: str
    context: str
    model: str
    source: Source
    gravity: bool


@dataclass(frozen=True, eq=False)
class Track:
    """`rows` rise by hop, and their `answer` indexes `answers`."""

    rows: Rows
    answers: tuple[Answer, ...] = ()

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, which: slice | Bools | Ints) -> "Track":
        return Track(self.rows[which], self.answers)

    def between(self, first_hop: int, stop_hop: int) -> "Track":
        return self[slice(*self.rows["hop"].searchsorted([first_hop, stop_hop]))]

    def each(self, of_answers: Sequence[Any]) -> NDArray[Any]:
        """One value for each answer, as one for each row."""
        found: NDArray[Any] = np.array(of_answers)[self.rows["answer"]]
        return found

    def given(self) -> list[Answer]:
        return [self.answers[index] for index in np.flatnonzero(np.bincount(self.rows["answer"]))]


def hop_of(start_ms: Ints) -> Ints:
    """A window stands for its newer half, which is put on the nearest hop."""
    hop: Ints = (start_ms + HOP_MS + HOP_MS // 2) // HOP_MS
    return hop


def from_windows(answers: Sequence[Answer], windows: Ints, offset_min: Ints | int) -> Track:
    """`windows` (n, 11): start in ms since 1970, answer, unknown, reliability, steps, measures."""
    start_ms, answer, unknown, reliability, steps, *pose, spread, enmo, swing = windows.T
    rows = np.zeros(len(windows), ROW)
    rows["hop"], rows["answer"], rows["unknown"] = hop_of(start_ms), answer, unknown
    rows["reliability"], rows["steps"] = reliability, np.minimum(steps, 255)
    rows["offset_min"] = offset_min
    rows["spread"] = np.minimum(spread, MOVING)
    # A sensor that hardly moves measures gravity alone, so its own mean length is the true 1 g.
    rows["enmo"] = np.where(spread < MOVING, (swing + 1) // 2, enmo)
    rows["excess"] = np.rint(reduce(np.hypot, pose) - ONE_G).clip(max=ONE_G)
    for name, axis in zip("xyz", pose, strict=True):
        rows[name] = np.rint(axis * POSE_STEPS / ONE_G)
    _, kept = np.unique(rows["hop"], return_index=True)
    return Track(rows[kept], tuple(answers))


def joined(tracks: Sequence[Track]) -> Track:
    """One after the other, under one list of answers."""
    places: dict[Answer, int] = {}
    parts = [np.empty(0, ROW)]
    for track in filter(len, tracks):
        parts.append(rows := track.rows.copy())
        rows["answer"] = track.each([places.setdefault(one, len(places)) for one in track.answers])
    return Track(np.concatenate(parts), tuple(places))


def merged(old: Track, new: Track) -> Track:
    """Each hop once: from the better source, and else from `new`."""
    both = joined([old, new])
    rank = both.each([SOURCES.index(answer.source) for answer in both.answers])
    order = np.lexsort((rank, both.rows["hop"]))
    winners = order[np.diff(both.rows["hop"][order], append=-1) != 0]
    rows = both.rows[winners]
    # Averaging a part of an epoch with its own mean again would move that mean at every repeat.
    settled = old.rows[_whole_epochs(old.rows)]
    renewed = rows["hop"][winners >= len(old)]
    partly = settled[~np.isin(settled["hop"], renewed).all(axis=1)].ravel()
    for name in _POOLED:
        rows[name][rows["hop"].searchsorted(partly["hop"])] = partly[name]
    return pooled(Track(rows, both.answers))


def pooled(track: Track) -> Track:
    """Every whole epoch with the mean of its measures, which is all that a day needs of them."""
    rows, epochs = track.rows.copy(), _whole_epochs(track.rows)
    mean: dict[str, Floats] = {name: rows[name][epochs].mean(axis=1) for name in _POOLED}
    spread = np.sqrt((rows["spread"][epochs].astype(float) ** 2).mean(axis=1))
    mean["spread"] = np.rint(spread / _SPREAD_STEP) * _SPREAD_STEP
    mean["reliability"] = np.rint(mean["reliability"] / _RELIABILITY_STEP) * _RELIABILITY_STEP
    mean["excess"] = np.rint(mean["excess"] / _EXCESS_STEP) * _EXCESS_STEP
    mean["excess"] *= mean["spread"] < STILL
    for name, values in mean.items():
        rows[name][epochs] = np.rint(values)[:, None]
    return Track(rows, track.answers)


def _whole_epochs(rows: Rows) -> Ints:
    """The places (n, 4) of the epochs whose every hop was measured."""
    measured = np.flatnonzero(rows["spread"] != UNMEASURED)
    hops = rows["hop"][measured]
    firsts, lasts = hops[: 1 - EPOCH], hops[EPOCH - 1 :]
    starts = np.flatnonzero((firsts % EPOCH == 0) & (lasts - firsts == EPOCH - 1))
    places: Ints = measured[starts[:, None] + np.arange(EPOCH)]
    return places
