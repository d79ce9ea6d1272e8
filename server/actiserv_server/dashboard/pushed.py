"""The latest day of what a wearer's phone has pushed, summed in the database."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from actiserv_core.signal.grid import HOP_S
from actiserv_core.signal.recording import Span
from actiserv_server.live import timeline
from actiserv_server.live.schemas import Latest, Period
from actiserv_server.live.tables import LiveWindow
from actiserv_server.wearers.tables import Wearer

_DAY_S = 86_400


@dataclass(frozen=True)
class PushedDay:
    latest: Latest
    start: datetime
    seconds: dict[str, float]

    @property
    def length_s(self) -> float:
        return (self.latest.end - self.start).total_seconds()

    def spans(self, session: Session, wearer: Wearer) -> list[Span]:
        period = Period(since=self.start, until=self.latest.end)
        return [
            Span(bout.activity, *((t - self.start).total_seconds() for t in (bout.start, bout.end)))
            for bout in timeline.timeline(session, wearer, period).segments
        ]


def pushed_day(session: Session, wearer: Wearer) -> PushedDay | None:
    if (latest := timeline.latest(session, wearer)) is None:
        return None
    first_hop = round((latest.end.timestamp() - _DAY_S) / HOP_S) + 1
    rows = session.execute(
        select(LiveWindow.activity, func.count(), func.min(LiveWindow.hop))
        .where(LiveWindow.wearer_id == wearer.id, LiveWindow.hop >= first_hop)
        .group_by(LiveWindow.activity)
        .order_by(func.count().desc(), LiveWindow.activity)
    ).all()
    if not rows:
        return None
    start = timeline.moment(min(hop for _, _, hop in rows) * HOP_S)
    return PushedDay(latest, start, {activity: count * HOP_S for activity, count, _ in rows})
