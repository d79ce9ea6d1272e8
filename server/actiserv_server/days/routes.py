from collections.abc import Iterator
from typing import Annotated

from fastapi import Depends, Query, Request
from fastapi.responses import StreamingResponse

from actiserv_server.days import bouts, downloads, service
from actiserv_server.days.schemas import (
    Bouts,
    BoutsAsked,
    Changes,
    Date,
    Dates,
    DayFilter,
    DayPage,
    DayRules,
    DaysAsked,
    DayView,
    OwnBoutsAsked,
    Reading,
    Strip,
)
from actiserv_server.http.dependencies import Transaction
from actiserv_server.http.downloads import file_route
from actiserv_server.http.routers import admin_router, wearer_router
from actiserv_server.http.schemas import Page
from actiserv_server.wearers.dependencies import CurrentWearer, NamedWearer

own = wearer_router("days")
admin = admin_router("days")

_CSV, _ZIP = "text/csv", "application/zip"


def _selected(
    asked: Annotated[DayFilter, Query()], request: Request, session: Transaction
) -> downloads.Selection:
    return downloads.select_days(session, request.app.state.sessions, asked)


Selected = Annotated[downloads.Selection, Depends(_selected)]


@own.get("/days")
def list_own_days(
    asked: Annotated[Dates, Query()], wearer: CurrentWearer, session: Transaction
) -> Page[DayView]:
    """By date."""
    days = service.days_of(session, wearer, asked.since, asked.until)
    return Page(items=days, total=len(days))


@own.get("/days/{date}")
def get_own_day(date: Date, wearer: CurrentWearer, session: Transaction) -> Strip:
    """One day from midnight to midnight, with its unknown and unworn time."""
    return service.strip_of(session, wearer, date)


@own.get("/bouts")
def list_own_bouts(
    asked: Annotated[OwnBoutsAsked, Query()], wearer: CurrentWearer, session: Transaction
) -> Bouts:
    """In order of time, for any period."""
    return bouts.page_of_bouts(session, BoutsAsked(wearer=wearer.id, **dict(asked)))


@admin.get("/days")
def list_days(asked: Annotated[DaysAsked, Query()], session: Transaction) -> DayPage:
    """A row for each wearer and local day, by their external id or name, and then by date."""
    return service.page_of_days(session, asked)


@admin.get("/days.csv", **file_route(_CSV))
def download_days(selection: Selected) -> StreamingResponse:
    """The same rows, all of them, with columns for each activity."""
    return attachment("days.csv", downloads.days_csv(selection))


@admin.get("/days/dictionary.csv", **file_route(_CSV))
def download_dictionary() -> StreamingResponse:
    """What each column means."""
    return attachment("dictionary.csv", downloads.dictionary_csv())


@admin.get("/days/rules")
def get_day_rules(session: Transaction) -> DayRules:
    """What makes a day valid, and where each intensity begins."""
    return service.day_rules(session)


@admin.put("/days/rules")
def set_day_rules(rules: DayRules, session: Transaction) -> DayRules:
    """Past days are summed up again under the new rules."""
    service.set_day_rules(session, rules)
    return rules


@admin.get("/wearers/{wearer_id}/days/{date}")
def get_day(date: Date, wearer: NamedWearer, session: Transaction) -> Strip:
    """One day from midnight to midnight, with its unknown and unworn time."""
    return service.strip_of(session, wearer, date)


@admin.get("/bouts")
def list_bouts(asked: Annotated[BoutsAsked, Query()], session: Transaction) -> Bouts:
    """By wearer and then in order of time, for any period."""
    return bouts.page_of_bouts(session, asked)


@admin.get("/bouts.csv", **file_route(_CSV))
def download_bouts(selection: Selected) -> StreamingResponse:
    """The same bouts, all of them."""
    return attachment("bouts.csv", downloads.bouts_csv(selection))


@admin.get("/feed")
def read_feed(asked: Annotated[Reading, Query()], session: Transaction) -> Changes:
    """Each bout that is new, changed or removed since the cursor. One may come twice."""
    return bouts.changes(session, asked)


@admin.get("/study.zip", **file_route(_ZIP))
def download_study(selection: Selected) -> StreamingResponse:
    """Wearers, days and bouts, with the dictionary and the rules. It holds no samples."""
    return attachment("study.zip", downloads.study_zip(selection))


def attachment(name: str, parts: Iterator[str] | Iterator[bytes]) -> StreamingResponse:
    headers = {"Content-Disposition": f'attachment; filename="{name}"', "Cache-Control": "no-store"}
    media_type = _ZIP if name.endswith(".zip") else _CSV
    return StreamingResponse(parts, headers=headers, media_type=media_type)
