"""What a wearer's pushed motion was recognised as."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from itertools import groupby
from statistics import fmean
from typing import Any

from sqlalchemy import Row, delete, select
from sqlalchemy.orm import Session

from actiserv import InputError
from actiserv_core.signal.grid import HOP_S, WINDOW_S
from actiserv_server.live.schemas import Latest, Period, Segment, Timeline
from actiserv_server.live.tables import LiveBatch, LiveWindow
from actiserv_server.storage.base import now
from actiserv_server.wearers.tables import Wearer

_DAY_S = 86_400
_LONGEST_PERIOD_S = 2 * _DAY_S


def latest(session: Session, wearer: Wearer) -> Latest | None:
    own = select(LiveWindow).filter_by(wearer_id=wearer.id)
    if (window := session.scalar(own.order_by(LiveWindow.hop.desc()).limit(1))) is None:
        return None
    end = moment(window.hop * HOP_S + WINDOW_S)
    return Latest(
        start=moment(window.hop * HOP_S),
        end=end,
        age_s=round((now() - end).total_seconds(), 3),
        activity=window.activity,
        context=window.context,
        reliability=window.reliability,
        unknown=window.unknown,
        model=window.model,
    )


def timeline(session: Session, wearer: Wearer, period: Period | None = None) -> Timeline:
    """Each window stands for the hop in its middle, so neighbours meet and nothing counts twice."""
    since_s, until_s = _bounds_s(session, wearer, period or Period())
    inside = LiveWindow.hop.between(round(since_s / HOP_S) - 1, round(until_s / HOP_S) - 2)
    own = select(*LiveWindow.__table__.columns).filter_by(wearer_id=wearer.id).where(inside)
    segments = list(_segments(session.execute(own.order_by(LiveWindow.hop)).all()))
    seconds: dict[str, float] = defaultdict(float)
    for segment in segments:
        length_s = (segment.end - segment.start).total_seconds()
        seconds[segment.activity] = round(seconds[segment.activity] + length_s, 3)
    return Timeline(segments=segments, seconds=seconds)


def forget_timeline(session: Session, wearer: Wearer) -> None:
    for table in (LiveWindow, LiveBatch):
        session.execute(delete(table).filter_by(wearer_id=wearer.id))


def moment(since_1970_s: float) -> datetime:
    return datetime.fromtimestamp(round(since_1970_s, 3), UTC)


def _bounds_s(session: Session, wearer: Wearer, period: Period) -> tuple[float, float]:
    if period.until:
        until_s = period.until.timestamp()
    elif period.since:
        until_s = period.since.timestamp() + _DAY_S
    else:
        until_s = (newest.end if (newest := latest(session, wearer)) else now()).timestamp()
    since_s = period.since.timestamp() if period.since else until_s - _DAY_S
    if not 0 <= until_s - since_s <= _LONGEST_PERIOD_S:
        raise InputError("Give since before until, and 48 hours apart at most.", code="bad_period")
    return since_s, until_s


def _segments(windows: Sequence[Row[Any]]) -> Iterator[Segment]:
    def run_of(place: int) -> tuple[int, str, str]:
        return windows[place].hop - place, windows[place].activity, windows[place].model

    for (_, activity, model), places in groupby(range(len(windows)), run_of):
        run = [windows[place] for place in places]
        yield Segment(
            start=moment((run[0].hop + 0.5) * HOP_S),
            end=moment((run[-1].hop + 1.5) * HOP_S),
            activity=activity,
            reliability=round(fmean(window.reliability for window in run), 4),
            unknown_share=round(fmean(window.unknown for window in run), 4),
            model=model,
        )
