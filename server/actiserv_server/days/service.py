"""Reading days. What is stale is summed up and committed first, so call these before any write."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date, datetime, time, timedelta, timezone
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, and_, func, select
from sqlalchemy.orm import Session

from actiserv_core.day import clock
from actiserv_core.day.days import Rules
from actiserv_server.audit.service import record
from actiserv_server.days import ledger
from actiserv_server.days.schemas import (
    DayFilter,
    DayPage,
    DayRules,
    DaysAsked,
    DayView,
    Piece,
    Strip,
)
from actiserv_server.days.summing import catch_up, count_stale, mark_stale, rules_of
from actiserv_server.days.tables import RECORDED, Day, Reckoning
from actiserv_server.errors import NotFoundError
from actiserv_server.installation.locks import lock_community
from actiserv_server.timelines.storing import zone_of
from actiserv_server.wearers.service import find_by_external_id, find_wearer
from actiserv_server.wearers.tables import Wearer

TURNS_BEFORE_AN_ANSWER = 250
IN_ORDER = (func.coalesce(Wearer.external_id, Wearer.name), Wearer.id)

_TURNS_BEFORE_A_GRID = 5


class Cell(NamedTuple):
    worn_min: float
    recorded_min: float
    valid: bool


class StoredDay(NamedTuple):
    day: DayView
    start: datetime
    end: datetime
    entries: list[ledger.Entry]


def wearer_asked(session: Session, asked: DayFilter) -> str | None:
    found = {find_wearer(session, asked.wearer).id} if asked.wearer else set()
    if asked.external_id:
        found.add(find_by_external_id(session, asked.external_id).id)
    if len(found) > 1:
        raise NotFoundError("No wearer has both ids. Give one of them.")
    return found.pop() if found else None


def within(since: date | None, until: date | None, wearer_id: str | None) -> ColumnElement[bool]:
    dates = Day.date.between(since or date.min, until or date.max)
    return and_(RECORDED, dates, *([Day.wearer_id == wearer_id] if wearer_id else []))


def page_of_days(session: Session, asked: DaysAsked) -> DayPage:
    wearer_id = wearer_asked(session, asked)
    catch_up(session, wearer_id, most=TURNS_BEFORE_AN_ANSWER)
    inside = within(asked.since, asked.until, wearer_id)
    # Counting by wearer first spares sorting every day for the sake of one page.
    counts = select(Wearer.id, func.count()).join(Day).where(inside).group_by(Wearer.id)
    wanted, skipped, total = [], 0, 0
    for found, count in session.execute(counts.order_by(*IN_ORDER)):
        if total + count <= asked.offset:
            skipped += count
        elif total < asked.offset + asked.limit:
            wanted.append(found)
        total += count
    rows = select(Wearer, Day.date, Day.totals).join(Day).where(inside, Wearer.id.in_(wanted))
    rows = rows.order_by(*IN_ORDER, Day.date).offset(asked.offset - skipped).limit(asked.limit)
    items = [_view(*row) for row in session.execute(rows)]
    return DayPage(items=items, total=total, stale=count_stale(session))


def days_of(
    session: Session, wearer: Wearer, since: date | None = None, until: date | None = None
) -> list[DayView]:
    catch_up(session, wearer.id)
    rows = select(Day.date, Day.totals).where(within(since, until, wearer.id)).order_by(Day.date)
    return [_view(wearer, *row) for row in session.execute(rows)]


def stored_day(session: Session, wearer: Wearer, day: date) -> StoredDay:
    catch_up(session, wearer.id)
    stored = select(Day.totals, Day.bouts).where(within(day, day, wearer.id))
    if (row := session.execute(stored).first()) is None:
        raise NotFoundError(f"Nothing was recorded on {day}.")
    entries = ledger.present(ledger.unpack(row.bouts))
    return StoredDay(
        day=_view(wearer, day, row.totals),
        start=_midnight(wearer, day, times_of(entries[0])["start"]),
        end=_midnight(wearer, day + timedelta(days=1), times_of(entries[-1])["end"]),
        entries=entries,
    )


def strip_of(session: Session, wearer: Wearer, day: date) -> Strip:
    stored = stored_day(session, wearer, day)
    pieces = [
        Piece(**times_of(entry), state=entry.state, activity=entry.activity, steps=entry.steps)
        for entry in stored.entries
    ]
    return Strip(day=stored.day, start=stored.start, end=stored.end, pieces=pieces)


def grid(
    session: Session, wearer_ids: Collection[str], since: date, until: date
) -> dict[str, dict[date, Cell]]:
    catch_up(session, most=_TURNS_BEFORE_A_GRID)
    cells = select(Day.wearer_id, Day.date, Day.worn_min, Day.recorded_min, Day.valid)
    cells = cells.where(within(since, until, None), Day.wearer_id.in_(wearer_ids))
    found: dict[str, dict[date, Cell]] = defaultdict(dict)
    for wearer_id, day, worn_min, recorded_min, valid in session.execute(cells):
        found[wearer_id][day] = Cell(worn_min, recorded_min, valid)
    return found


def newest_date(session: Session) -> date | None:
    catch_up(session, most=_TURNS_BEFORE_A_GRID)
    return session.scalar(select(Day.date).where(RECORDED).order_by(Day.date.desc()).limit(1))


def day_rules(session: Session) -> DayRules:
    return DayRules.model_validate(rules_of(session), from_attributes=True)


def set_day_rules(session: Session, wanted: DayRules) -> None:
    """Every day is summed up again, so that one table never mixes two definitions."""
    light, moderate, vigorous = wanted.intensity_mg
    rules = Rules((light, moderate, vigorous), wanted.valid_day_h)
    if wanted != day_rules(session):
        lock_community(session)
        mark_stale(session)
        kept = session.get_one(Reckoning, 1)
        kept.valid_day_h, kept.intensity_mg = rules.valid_day_h, list(rules.intensity_mg)
        record(session, "set_day_rules", **wanted.model_dump())


def times_of(entry: ledger.Entry) -> dict[str, Any]:
    end = clock.moment(entry.hop + entry.hops, entry.end_offset_min)
    return {"start": clock.moment(entry.hop, entry.offset_min), "end": end}


def _view(wearer: Wearer, day: date, totals: dict[str, Any]) -> DayView:
    whose = {"wearer": wearer.id, "name": wearer.name, "external_id": wearer.external_id}
    return DayView.model_validate(totals | whose | {"date": day})


def _midnight(wearer: Wearer, day: date, nearest: datetime) -> datetime:
    """By the wearer's zone if they were in it, which knows of a change in unrecorded hours."""
    zone = zone_of(wearer)
    at_home = nearest.astimezone(zone).utcoffset() == nearest.utcoffset()
    midnight = datetime.combine(day, time(), zone if at_home else nearest.tzinfo)
    return midnight.astimezone(timezone(midnight.utcoffset() or timedelta()))
