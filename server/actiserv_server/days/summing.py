"""Bringing days up to date with the timeline. Their readers do, and so does the scheduler."""

from collections.abc import Sequence
from datetime import UTC, date, datetime, time, timedelta
from itertools import count

from sqlalchemy import ColumnElement, delete, func, insert, literal, select, true, update
from sqlalchemy.orm import Session, undefer

from actiserv_core.day import clock, days
from actiserv_core.day.wear import REACH_HOPS
from actiserv_server.activities.service import REVIVED, renamed
from actiserv_server.activities.tables import FormerActivity
from actiserv_server.days import ledger
from actiserv_server.days.tables import Day, Reckoning
from actiserv_server.installation.locks import lock_community
from actiserv_server.storage.base import UtcTime, now
from actiserv_server.timelines.storing import track_of, zone_of
from actiserv_server.timelines.tables import StaleDay
from actiserv_server.wearers.locks import lock_wearer
from actiserv_server.wearers.tables import Wearer

# Few enough that a wearer's pushes do not wait long for their lock.
_DAYS_AT_ONCE = timedelta(days=4)
_FURTHEST_OFFSET = timedelta(hours=24)


def catch_up(session: Session, wearer_id: str | None = None, *, most: int | None = None) -> None:
    """Sum up what was stale at the call, in `most` turns of a few days. Each turn is committed."""
    _follow_revived(session)
    waiting = select(StaleDay.wearer_id, StaleDay.date).where(StaleDay.marked_at <= now())
    if wearer_id is not None:
        waiting = waiting.filter_by(wearer_id=wearer_id)
    oldest = waiting.order_by(StaleDay.marked_at).limit(1)
    for _ in count() if most is None else range(most):
        if (stale := session.execute(oldest).first()) is None:
            return
        if wearer := lock_wearer(session, stale.wearer_id):
            _sum_up(session, wearer, _take_stale(session, wearer, stale.date))
        session.commit()


def count_stale(session: Session) -> int:
    return session.execute(select(func.count()).select_from(StaleDay)).scalar_one()


def mark_stale(session: Session, which: ColumnElement[bool] | None = None) -> None:
    """The caller holds the community's lock, so that no day is being summed up meanwhile."""
    marked = select(StaleDay.date).filter_by(wearer_id=Day.wearer_id, date=Day.date).exists()
    found = select(Day.wearer_id, Day.date, literal(now(), UtcTime))
    found = found.where(true() if which is None else which, ~marked)
    session.execute(insert(StaleDay).from_select(["wearer_id", "date", "marked_at"], found))


def rules_of(session: Session) -> days.Rules:
    kept = session.get_one(Reckoning, 1)
    light, moderate, vigorous = kept.intensity_mg
    return days.Rules((light, moderate, vigorous), kept.valid_day_h, renamed(session))


def _follow_revived(session: Session) -> None:
    """Days do not say under which name they took a former activity, so any may have had it."""
    if names := session.scalars(select(FormerActivity.name).where(REVIVED)).all():
        lock_community(session)
        session.execute(delete(FormerActivity).where(FormerActivity.name.in_(names)))
        mark_stale(session)
        session.commit()


def _take_stale(session: Session, wearer: Wearer, first: date) -> Sequence[date]:
    near = (StaleDay.date >= first) & (StaleDay.date < first + _DAYS_AT_ONCE)
    taking = delete(StaleDay).filter_by(wearer_id=wearer.id).where(near)
    return session.scalars(taking.returning(StaleDay.date)).all()


def _sum_up(session: Session, wearer: Wearer, dates: Sequence[date]) -> None:
    if not dates:
        return
    first = datetime.combine(min(dates), time(), UTC) - _FURTHEST_OFFSET
    last = datetime.combine(max(dates), time.max, UTC) + _FURTHEST_OFFSET
    reach = clock.hop_at(first) - REACH_HOPS, clock.hop_at(last) + REACH_HOPS
    track, rules = track_of(session, wearer.id, *reach), rules_of(session)
    found = {d.date: d for d in days.days_in(track, rules, zone=zone_of(wearer), only=dates)}
    for day in sorted(dates):
        _store(session, wearer, day, found.get(day))


def _store(session: Session, wearer: Wearer, day: date, summed: days.Day | None) -> None:
    row = session.get(Day, (wearer.id, day), options=[undefer(Day.bouts)])
    old = ledger.unpack(row.bouts) if row else []
    new = ledger.entries_of(summed.bouts) if summed else []
    if ledger.differ(old, new):
        revision = _next_revision(session)
        row = row or Day(wearer_id=wearer.id, date=day)
        row.revision, row.bouts = revision, ledger.pack(ledger.revised(old, new, revision))
    if row:
        row.totals = totals = summed.totals if summed else {}
        row.valid = totals.get("valid", False)
        row.recorded_min, row.worn_min = totals.get("recorded_min", 0), totals.get("worn_min", 0)
        session.add(row)


def _next_revision(session: Session) -> int:
    """The row stays locked, so revisions are committed in order and no cursor passes one by."""
    raising = update(Reckoning).values(revision=Reckoning.revision + 1)
    return session.execute(raising.returning(Reckoning.revision)).scalar_one()
