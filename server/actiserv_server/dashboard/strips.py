"""A wearer's day, laid out for drawing: as a strip from midnight to midnight, and hour by hour."""

from bisect import bisect_right
from dataclasses import dataclass
from datetime import date, datetime, timedelta, tzinfo
from itertools import groupby
from typing import NamedTuple

import numpy as np
from sqlalchemy.orm import Session

from actiserv_core.arrays import Floats
from actiserv_server.days.schemas import Strip
from actiserv_server.days.service import strip_of
from actiserv_server.timelines.storing import zone_of
from actiserv_server.wearers.tables import Wearer

COLUMNS = 720
_STEP_BARS = 144
_BRISK_STEPS_A_SECOND = 2
_HOUR_S = 3600


class Kind(NamedTuple):
    state: str
    activity: str | None

    @property
    def name(self) -> str:
        return self.activity or {"unworn": "not worn"}.get(self.state, self.state)


class Run(NamedTuple):
    kind: Kind
    column: int
    width: int
    start: datetime
    end: datetime


class Hour(NamedTuple):
    start: datetime
    across: float
    """Where it starts in the strip, from 0 to 1."""
    seconds: dict[Kind, float]
    steps: int


class Total(NamedTuple):
    kind: Kind
    seconds: float
    bouts: int
    longest_s: float


@dataclass
class Layout:
    strip: Strip
    zone: tzinfo

    def __post_init__(self) -> None:
        pieces = self.strip.pieces
        self._first = self.strip.start
        self._moments = [self._first, *(time for p in pieces for time in (p.start, p.end))]
        # A piece may begin a moment before midnight.
        self._offsets_s = [max((time - self._first).total_seconds(), 0) for time in self._moments]
        self._bounds_s = np.reshape(self._offsets_s[1:], (-1, 2))
        self._seconds = self._bounds_s[:, 1] - self._bounds_s[:, 0]
        self._steps = np.array([piece.steps for piece in pieces], float)
        kinds = [Kind(piece.state, piece.activity) for piece in pieces]
        self._rows = {kind: np.array([one == kind for one in kinds]) for kind in set(kinds)}
        self.length_s = (max(self.strip.end, pieces[-1].end) - self._first).total_seconds()
        self.totals = self._totals()

    def runs(self) -> list[Run]:
        """Each column shows what filled most of it. Where nothing was recorded there is no run."""
        edges_s = np.linspace(0, self.length_s, COLUMNS + 1)
        seconds = self._seconds_by_kind(edges_s)
        kinds, table = list(seconds), np.array(list(seconds.values()))
        runs, column = [], 0
        for fullest, same in groupby(np.where(table.any(axis=0), table.argmax(axis=0), -1)):
            width = len(list(same))
            if fullest >= 0:
                start, end = (self._clock(edges_s[at]) for at in (column, column + width))
                runs.append(Run(kinds[fullest], column, width, start, end))
            column += width
        return runs

    def step_bars(self) -> str:
        """A path in a box of COLUMNS by 100. A brisk walk fills its height."""
        steps = self._shared_out(self._steps, np.linspace(0, self.length_s, _STEP_BARS + 1))
        heights = np.minimum(
            100 * steps / (_BRISK_STEPS_A_SECOND * self.length_s / _STEP_BARS), 100
        )
        width = COLUMNS // _STEP_BARS
        return "".join(
            f"M{width * bar} 100v-{height:.0f}h{width - 1}V100z"
            for bar, height in enumerate(heights)
            if height >= 1
        )

    def hours(self) -> list[Hour]:
        """23 or 25 of them on a day when the clocks change."""
        edges_s = np.r_[np.arange(0, self.length_s - 60, _HOUR_S), self.length_s]
        seconds, steps = self._seconds_by_kind(edges_s), self._shared_out(self._steps, edges_s)
        return [
            Hour(
                self._clock(start_s),
                start_s / self.length_s,
                {kind: by_hour[hour] for kind, by_hour in seconds.items() if by_hour[hour]},
                round(steps[hour]),
            )
            for hour, start_s in enumerate(edges_s[:-1])
        ]

    def _totals(self) -> list[Total]:
        """Activities first, longest first."""
        totals = [
            Total(kind, self._seconds[rows].sum(), int(rows.sum()), self._seconds[rows].max())
            for kind, rows in self._rows.items()
        ]
        return sorted(totals, key=lambda total: (total.kind.state, -total.seconds))

    def _seconds_by_kind(self, edges_s: Floats) -> dict[Kind, Floats]:
        return {
            total.kind: self._shared_out(self._seconds * self._rows[total.kind], edges_s)
            for total in self.totals
        }

    def _shared_out(self, amounts: Floats, edges_s: Floats) -> Floats:
        """How much lies between each two edges, if a piece's amount is spread evenly over it."""
        so_far = np.cumsum(amounts)
        at_edges = np.interp(
            edges_s, self._bounds_s.ravel(), np.c_[so_far - amounts, so_far].ravel()
        )
        return np.asarray(np.diff(at_edges).round(3))

    def _clock(self, offset_s: float) -> datetime:
        """The wearer's zone knows when the clocks changed. Away from it, the last piece does."""
        time = self._first + timedelta(seconds=offset_s)
        last = self._moments[bisect_right(self._offsets_s, offset_s) - 1]
        at_home = last.astimezone(self.zone).utcoffset() == last.utcoffset()
        return time.astimezone(self.zone if at_home else last.tzinfo)


def lay_out(session: Session, wearer: Wearer, day: date) -> Layout:
    return Layout(strip_of(session, wearer, day), zone_of(wearer))
