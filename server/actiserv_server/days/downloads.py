"""Days and bouts as files, a wearer at a time, so that a study of any size takes little memory."""

import json
from collections.abc import Iterator
from contextlib import AbstractContextManager
from datetime import date
from importlib.metadata import version
from typing import IO, NamedTuple, Protocol, cast
from zipfile import ZIP_DEFLATED, ZipFile

from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import Session

from actiserv_core.day import columns
from actiserv_core.day.columns import csv_line
from actiserv_server.days.bouts import bouts_in
from actiserv_server.days.schemas import DayFilter
from actiserv_server.days.service import IN_ORDER, day_rules, wearer_asked, within
from actiserv_server.days.summing import catch_up
from actiserv_server.days.tables import Day
from actiserv_server.storage.base import now
from actiserv_server.wearers.tables import Wearer

_WHOSE = {
    "wearer": "The service's id for the wearer.",
    "name": "The name that they or an operator gave.",
    "external_id": "The operator's own id for them, if any.",
}
_WEARERS = _WHOSE | {
    "timezone": "The zone for their data that names none.",
    "consent": "Whether their data may shape other wearers' models.",
    "joined": "When the service first knew of them.",
    "last_contact": "When it last heard from them, or was sent a file of theirs.",
}
_BOUTS = {
    "wearer": _WHOSE["wearer"],
    "external_id": _WHOSE["external_id"],
    "date": "Its local day. A bout ends at midnight, and another begins.",
    "start": "On the wearer's clock, with its offset from UTC.",
    "end": "The same.",
    "seconds": "Its length.",
    "activity": "Unknown and unworn time has no bout.",
    "steps": "Steps within it.",
}


class Sessions(Protocol):
    def __call__(self) -> AbstractContextManager[Session]: ...


class Selection(NamedTuple):
    """Each read takes a session of its own, so that a slow download holds no connection."""

    sessions: Sessions
    wearers: list[Wearer]
    since: date | None = None
    until: date | None = None

    def of(self, wearer: Wearer) -> ColumnElement[bool]:
        return within(self.since, self.until, wearer.id)


def select_days(session: Session, sessions: Sessions, asked: DayFilter) -> Selection:
    wearer_id = wearer_asked(session, asked)
    catch_up(session, wearer_id)
    wearers = select(Wearer).filter_by(id=wearer_id) if wearer_id else select(Wearer)
    found = list(session.scalars(wearers.order_by(*IN_ORDER)))
    return Selection(sessions, found, asked.since, asked.until)


def days_csv(selection: Selection) -> Iterator[str]:
    activities = _activities(selection)
    yield csv_line([*_WHOSE, *columns.header(activities)])
    for wearer in selection.wearers:
        own = select(Day.date, Day.totals).where(selection.of(wearer)).order_by(Day.date)
        with selection.sessions() as session:
            rows = session.execute(own).all()
        whose = wearer.id, wearer.name, wearer.external_id
        yield "".join(
            csv_line([*whose, *columns.cells(totals | {"date": day}, activities)])
            for day, totals in rows
        )


def bouts_csv(selection: Selection) -> Iterator[str]:
    yield csv_line(list(_BOUTS))
    for wearer in selection.wearers:
        own = select(Day.date, Day.bouts).where(selection.of(wearer)).order_by(Day.date)
        with selection.sessions() as session:
            rows = session.execute(own).all()
        for day, data in rows:
            bouts = bouts_in(wearer.id, wearer.external_id, day, data)
            yield "".join(csv_line([getattr(bout, name) for name in _BOUTS]) for bout in bouts)


def dictionary_csv() -> Iterator[str]:
    by_activity = {f"{name}_ACTIVITY": text for name, text in columns.BY_ACTIVITY.items()}
    days = _WHOSE | columns.COLUMNS | by_activity
    yield csv_line(["file", "column", "meaning"])
    for file, meanings in {"days.csv": days, "bouts.csv": _BOUTS, "wearers.csv": _WEARERS}.items():
        yield "".join(csv_line([file, *meaning]) for meaning in meanings.items())


def study_zip(selection: Selection) -> Iterator[bytes]:
    files = {
        "method.json": _method(selection),
        "dictionary.csv": dictionary_csv(),
        "wearers.csv": _wearers_csv(selection),
        "days.csv": days_csv(selection),
        "bouts.csv": bouts_csv(selection),
    }
    outflow = _Outflow()
    with ZipFile(cast(IO[bytes], outflow), "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for name, parts in files.items():
            with archive.open(name, "w", force_zip64=True) as file:
                for part in parts:
                    file.write(part.encode())
                    yield from outflow.drain()
    yield from outflow.drain()


def _activities(selection: Selection) -> list[str]:
    names: set[str] = set()
    for wearer in selection.wearers:
        with selection.sessions() as session:
            names.update(*session.scalars(select(Day.totals["bouts"]).where(selection.of(wearer))))
    return sorted(names)


def _wearers_csv(selection: Selection) -> Iterator[str]:
    yield csv_line(list(_WEARERS))
    for w in selection.wearers:
        yield csv_line(
            [w.id, w.name, w.external_id, w.timezone, w.consent, w.created_at, w.seen_at]
        )


def _method(selection: Selection) -> Iterator[str]:
    with selection.sessions() as session:
        rules = day_rules(session).model_dump()
    made = {"actiserv": version("actiserv"), "made_at": now().isoformat(timespec="seconds")}
    yield json.dumps(made | rules | {"clinically_validated": False}, indent=1)


class _Outflow:
    """A file that cannot seek, so that a zip is written strictly in order."""

    def __init__(self) -> None:
        self._parts: list[bytes] = []

    def write(self, data: bytes) -> int:
        self._parts.append(bytes(data))
        return len(data)

    def flush(self) -> None:
        pass

    def drain(self) -> list[bytes]:
        parts, self._parts = self._parts, []
        return parts
