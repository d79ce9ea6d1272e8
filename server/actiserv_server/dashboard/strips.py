"""A wearer's day, laid out for drawing: as a strip from midnight to midnight, and hour by hour."""

from datetime import date, datetime, timedelta, tzinfo
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from sqlalchemy.orm import Session

from actiserv_core.arrays import Floats
from actiserv_core.day import clock
from actiserv_core.day.track import HOP_MS, Track
from actiserv_core.model.fixed import ONE
from actiserv_server.days.service import StoredDay, stored_day
from actiserv_server.timelines.storing import zone_of
from actiserv_server.wearers.tables import Wearer

COLUMNS = 720
_BARS = 144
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


class Layout:
    """A restless day has thousands of bouts, so only those at an edge get a time of day."""

    def __init__(self, stored: StoredDay, zone: tzinfo) -> None:
        self.day, self._first, self._zone = stored.day, stored.start, zone
        hop, hops, states, activities, steps, *offsets_min, _ = zip(*stored.entries, strict=True)
        self._hops = np.column_stack([hop, np.add(hop, hops)]).ravel()
        self.hops = hop[0], hop[-1] + hops[-1]
        self._offsets_min = np.column_stack(offsets_min).ravel()
        # A bout may begin a moment before midnight.
        self._bounds_s = np.maximum(self._hops * HOP_MS / 1000 - stored.start.timestamp(), 0)
        self._seconds = self._bounds_s[1::2] - self._bounds_s[::2]
        self._steps = np.array(steps, float)
        numbers: dict[tuple[str, str | None], int] = {}
        pairs = zip(states, activities, strict=True)
        kinds = np.array([numbers.setdefault(pair, len(numbers)) for pair in pairs])
        self._rows = {Kind(*pair): kinds == number for pair, number in numbers.items()}
        self.length_s = max((stored.end - stored.start).total_seconds(), self._bounds_s[-1])
        self.totals = self._totals()

    def runs(self) -> list[Run]:
        """Each column shows what filled most of it. Where nothing was recorded there is no run."""
        edges_s = np.linspace(0, self.length_s, COLUMNS + 1)
        seconds = self._seconds_by_kind(edges_s)
        kinds, table = list(seconds), np.array(list(seconds.values()))
        fullest = np.where(table.any(axis=0), table.argmax(axis=0), -1).tolist()
        edges = [0, *(np.flatnonzero(np.diff(fullest)) + 1).tolist(), COLUMNS]
        times = pairwise(self._clocks(edges_s[edges]))
        return [
            Run(kinds[fullest[column]], column, stop - column, start, end)
            for (column, stop), (start, end) in zip(pairwise(edges), times, strict=True)
            if fullest[column] >= 0
        ]

    def step_bars(self) -> str:
        """A path in a box of COLUMNS by 100. A brisk walk fills its height."""
        steps = self._shared_out(self._steps, np.linspace(0, self.length_s, _BARS + 1))
        return _bars(steps / (_BRISK_STEPS_A_SECOND * self.length_s / _BARS))

    def reliability_bars(self, track: Track) -> str:
        """The same for the mean reliability of the day's `track`."""
        at_s = track.rows["hop"] * HOP_MS / 1000 - self._first.timestamp()
        sums, counts = (
            np.histogram(at_s, _BARS, (0, self.length_s), weights=weights)[0]
            for weights in (track.rows["reliability"] / ONE, None)
        )
        return _bars(sums / counts.clip(min=1))

    def hours(self) -> list[Hour]:
        """23 or 25 of them on a day when the clocks change."""
        edges_s = np.r_[np.arange(0, self.length_s - 60, _HOUR_S), self.length_s]
        seconds, steps = self._seconds_by_kind(edges_s), self._shared_out(self._steps, edges_s)
        starts = self._clocks(edges_s)
        return [
            Hour(
                starts[hour],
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
        at_edges = np.interp(edges_s, self._bounds_s, np.c_[so_far - amounts, so_far].ravel())
        return np.asarray(np.diff(at_edges).round(3))

    def _clocks(self, offsets_s: Floats) -> list[datetime]:
        """The wearer's zone knows when the clocks changed. Away from it, the last bout does."""
        times = []
        for offset_s, passed in zip(
            offsets_s.tolist(), self._bounds_s.searchsorted(offsets_s, "right"), strict=True
        ):
            last = self._first
            if passed:
                last = clock.moment(int(self._hops[passed - 1]), int(self._offsets_min[passed - 1]))
            at_home = last.astimezone(self._zone).utcoffset() == last.utcoffset()
            time = self._first + timedelta(seconds=offset_s)
            times.append(time.astimezone(self._zone if at_home else last.tzinfo))
        return times


def lay_out(session: Session, wearer: Wearer, day: date) -> Layout:
    return Layout(stored_day(session, wearer, day), zone_of(wearer))


def _bars(shares: Floats) -> str:
    width = COLUMNS // _BARS
    return "".join(
        f"M{width * bar} 100v-{height:.0f}h{width - 1}V100z"
        for bar, height in enumerate(100 * shares.clip(max=1))
        if height >= 1
    )
