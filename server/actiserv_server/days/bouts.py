"""Bouts: those of a period, and the feed of those that are new or changed."""

import re
from collections.abc import Iterator
from datetime import date
from typing import Any

from sqlalchemy import select, tuple_
from sqlalchemy.orm import Session

from actiserv import InputError
from actiserv_core.day.track import HOP_MS
from actiserv_server.days import ledger
from actiserv_server.days.schemas import Bout, Bouts, BoutsAsked, Change, Changes, Reading
from actiserv_server.days.service import TURNS_BEFORE_AN_ANSWER, times_of, wearer_asked, within
from actiserv_server.days.summing import catch_up
from actiserv_server.days.tables import Day, Reckoning
from actiserv_server.wearers.tables import Wearer

_MOST_DAYS = 100
_DAYS = select(Day.wearer_id, Wearer.external_id, Day.date, Day.bouts, Day.revision).join(Wearer)


def bouts_in(wearer_id: str, external_id: str | None, day: date, data: bytes) -> Iterator[Bout]:
    for entry in ledger.present(ledger.unpack(data)):
        if entry.activity:
            yield Bout(**_fields(wearer_id, external_id, day, entry))


def page_of_bouts(session: Session, asked: BoutsAsked) -> Bouts:
    wearer_id = wearer_asked(session, asked)
    catch_up(session, wearer_id, most=TURNS_BEFORE_AN_ANSWER)
    days = _DAYS.where(within(asked.since, asked.until, wearer_id))
    if asked.cursor:
        days = days.where(tuple_(Day.wearer_id, Day.date) > _last_day(asked.cursor))
    rows = session.execute(days.order_by(Day.wearer_id, Day.date).limit(_MOST_DAYS + 1)).all()
    items: list[Bout] = []
    for done, row in enumerate(rows[:_MOST_DAYS], 1):
        items += bouts_in(row.wearer_id, row.external_id, row.date, row.bouts)
        if done < len(rows) and (done == _MOST_DAYS or len(items) >= asked.limit):
            return Bouts(items=items, cursor=f"{row.wearer_id}.{row.date}")
    return Bouts(items=items, cursor=None)


def changes(session: Session, asked: Reading) -> Changes:
    """A cursor is two revisions: up to which all is known, and up to which days have been read.

    They differ while a reader catches up, since a day that changed lately may also hold bouts that
    are older than the days already read.
    """
    catch_up(session, most=TURNS_BEFORE_AN_ANSWER)
    known, read = _revisions(session, asked.cursor or "0.0")
    later = _DAYS.where(Day.revision > read).order_by(Day.revision)
    rows = session.execute(later.limit(_MOST_DAYS + 1)).all()
    items: list[Change] = []
    for done, row in enumerate(rows[:_MOST_DAYS], 1):
        items += (
            Change(**_fields(row.wearer_id, row.external_id, row.date, e), removed=not e.hops)
            for e in ledger.unpack(row.bouts)
            if e.activity and e.revision > known
        )
        read = row.revision
        if done < len(rows) and (done == _MOST_DAYS or len(items) >= asked.limit):
            return Changes(items=items, cursor=f"{known}.{read}", more=True)
    return Changes(items=items, cursor=f"{read}.{read}", more=False)


def _fields(
    wearer_id: str, external_id: str | None, day: date, entry: ledger.Entry
) -> dict[str, Any]:
    return {
        "id": f"{wearer_id}-{day:%Y%m%d}-{entry.hop}",
        "wearer": wearer_id,
        "external_id": external_id,
        "date": day,
        **times_of(entry),
        "seconds": entry.hops * HOP_MS / 1000,
        "activity": entry.activity,
        "steps": entry.steps,
    }


def _last_day(cursor: str) -> tuple[str, date]:
    wearer_id, _, day = cursor.partition(".")
    try:
        if wearer_id.isascii() and wearer_id.isprintable():
            return wearer_id, date.fromisoformat(day)
    except ValueError:
        pass
    raise _bad_cursor()


def _revisions(session: Session, cursor: str) -> tuple[int, int]:
    if found := re.fullmatch(r"([0-9]+)\.([0-9]+)", cursor):
        known, read = map(int, found.groups())
        if known <= read <= session.execute(select(Reckoning.revision)).scalar_one():
            return known, read
    raise _bad_cursor()


def _bad_cursor() -> InputError:
    return InputError(
        "The cursor is not from this route, or a backup was restored. Start again without one.",
        code="bad_cursor",
    )
