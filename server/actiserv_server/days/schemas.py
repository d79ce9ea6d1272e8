import datetime as dt
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from actiserv import InputError
from actiserv_core.day.columns import BY_ACTIVITY, COLUMNS
from actiserv_core.day.days import INTENSITY_MG, VALID_DAY_H
from actiserv_server.days.ledger import State
from actiserv_server.http.schemas import LARGEST_ID, Body, Key, Page, View, example
from actiserv_server.wearers.schemas import ExternalId


def _written_date(text: object) -> dt.date:
    """Pydantic would also take a number, as seconds since 1970."""
    try:
        return dt.date.fromisoformat(str(text))
    except ValueError:
        raise InputError(
            f"{str(text)[:40]!r} is no date. Write it as 2026-06-01.", code="bad_period"
        ) from None


Date = Annotated[dt.date, BeforeValidator(_written_date)]


def _column(name: str) -> Any:
    return Field(description=(COLUMNS | BY_ACTIVITY)[name])


class Dates(Body):
    since: Date | None = Field(default=None, description="The first local day.")
    until: Date | None = Field(default=None, description="The last, which is included.")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.since and self.until and self.since > self.until:
            raise InputError("since is after until. Swap them.", code="bad_period")
        return self


class DayFilter(Dates):
    wearer: Key | None = Field(default=None, description="Only the wearer with this id.")
    external_id: ExternalId | None = Field(default=None, description="The same, by your own id.")


class DaysAsked(DayFilter):
    limit: int = Field(default=1000, ge=1, le=1000)
    offset: int = Field(default=0, ge=0, le=LARGEST_ID)


class Reading(Body):
    cursor: str | None = Field(default=None, max_length=100, description="From the last answer.")
    limit: int = Field(
        default=1000, ge=1, le=10_000, description="An answer ends with the day that reaches it."
    )


class OwnBoutsAsked(Dates, Reading):
    pass


class BoutsAsked(DayFilter, Reading):
    pass


class Whose(View):
    wearer: str
    name: str
    external_id: str | None


class DayView(Whose):
    """A measure is null on a day whose sources cannot give it."""

    date: dt.date = _column("date")
    valid: bool = _column("valid")
    recorded_min: float = _column("recorded_min")
    worn_min: float = _column("worn_min")
    unknown_min: float = _column("unknown_min")
    steps: int | None = _column("steps")
    cadence_spm: float | None = _column("cadence_spm")
    peak30_spm: float | None = _column("peak30_spm")
    enmo_mg: float | None = _column("enmo_mg")
    inactive_min: float | None = _column("inactive_min")
    light_min: float | None = _column("light_min")
    moderate_min: float | None = _column("moderate_min")
    vigorous_min: float | None = _column("vigorous_min")
    mvpa_min: float | None = _column("mvpa_min")
    minutes: dict[str, float] = _column("minutes")
    bouts: dict[str, int] = _column("bouts")
    models: list[str] = _column("models")
    sources: list[str] = _column("sources")


class DayPage(Page[DayView]):
    stale: int = Field(description="Days of any wearer that wait to be summed up again.")


class Piece(View):
    start: dt.datetime
    end: dt.datetime
    state: State
    activity: str | None
    steps: int


class Strip(View):
    day: DayView
    start: dt.datetime = Field(description="Its first midnight.")
    end: dt.datetime = Field(description="Its second: 23 to 25 hours later, unless they travel.")
    pieces: list[Piece] = Field(description="In order of time. Gaps have none.")


class Bout(View):
    id: str = Field(description="It stays the same while the bout grows or changes.")
    wearer: str
    external_id: str | None
    date: dt.date
    start: dt.datetime
    end: dt.datetime
    seconds: float
    activity: str
    steps: int


class Bouts(View):
    items: list[Bout]
    cursor: str | None = Field(description="Send it back for more. Null after the last.")


class Change(Bout):
    removed: bool = Field(description="The bout with this id is no more.")


class Changes(View):
    items: list[Change]
    cursor: str = Field(description="Keep it, and send it with the next request.")
    more: bool = Field(description="Whether to ask again at once.")


class DayRules(Body):
    model_config = example(valid_day_h=10, intensity_mg=[40, 100, 400])

    valid_day_h: float = Field(default=VALID_DAY_H, description="Hours of wear.")
    intensity_mg: list[float] = Field(
        min_length=3,
        max_length=3,
        default=list(INTENSITY_MG),
        description="Where light, moderate and vigorous begin.",
    )
