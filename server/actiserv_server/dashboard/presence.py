"""Who is wearing their device, and who has not been heard from."""

from datetime import date, timedelta
from typing import NamedTuple

from sqlalchemy import ColumnElement, Select, exists, func, select
from sqlalchemy.orm import Session

from actiserv_server.days.service import IN_ORDER, within
from actiserv_server.days.tables import RECORDED, Day
from actiserv_server.storage.base import now
from actiserv_server.uploads.tables import WearFile
from actiserv_server.wearers.tables import Wearer

GRID_DAYS = 28
SILENT_AFTER = timedelta(days=2)
# Those who have left the study stay silent for good, and should not keep the banner amber.
NEWS_FOR = timedelta(days=14)

# Those imported with a study were never expected to be heard from.
IS_EXPECTED = Wearer.has_device | Wearer.seen_at.is_not(None)
LAST_HEARD = func.coalesce(Wearer.seen_at, Wearer.created_at)


class Wear(NamedTuple):
    days: int
    valid_days: int
    mean_worn_min: float | None


class People(NamedTuple):
    wearers: int
    expected: int
    silent: int


def count_people(session: Session) -> People:
    counts = select(
        func.count(), func.count().filter(IS_EXPECTED), func.count().filter(is_silent())
    )
    return People(*session.execute(counts.select_from(Wearer)).one())


def is_silent() -> ColumnElement[bool]:
    return IS_EXPECTED & (now() - SILENT_AFTER > LAST_HEARD)


def has_gone_silent() -> ColumnElement[bool]:
    return is_silent() & (now() - NEWS_FOR < LAST_HEARD)


def file_has_failed() -> ColumnElement[bool]:
    return (WearFile.state == "failed") & (WearFile.created_at > now() - NEWS_FOR)


def has_days_before(session: Session, day: date) -> bool:
    return session.scalars(select(exists().where(RECORDED, Day.date < day))).one()


def dates_up_to(until: date) -> list[date]:
    return [until - timedelta(days=back) for back in reversed(range(GRID_DAYS))]


def grid_wearers(since: date, until: date) -> Select[Wearer]:
    """Those with a day in the period come first."""
    has_days = select(Day.date).where(within(since, until, None), Day.wearer_id == Wearer.id)
    return select(Wearer).where(IS_EXPECTED).order_by(has_days.exists().desc(), *IN_ORDER)


def wear_within(session: Session, since: date, until: date) -> Wear:
    totals = select(
        func.count(),
        func.count().filter(Day.valid),
        func.avg(Day.worn_min),
    )
    return Wear(*session.execute(totals.where(within(since, until, None))).one())
