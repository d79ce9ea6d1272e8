"""One wearer's day in full, and everyone's days as files."""

from typing import Literal
from urllib.parse import urlencode

from fastapi import Response
from fastapi.responses import RedirectResponse
from sqlalchemy import func, select

from actiserv_server.dashboard.forms import Posted, checked, guarded_router
from actiserv_server.dashboard.screen import Screen
from actiserv_server.dashboard.strips import lay_out
from actiserv_server.days import routes, service
from actiserv_server.days.schemas import Date, DayRules
from actiserv_server.days.tables import RECORDED, Day
from actiserv_server.timelines.storing import track_of
from actiserv_server.wearers.dependencies import NamedWearer

router = guarded_router()

router.add_api_route("/days.csv", routes.download_days)
router.add_api_route("/bouts.csv", routes.download_bouts)
router.add_api_route("/study.zip", routes.download_study)
router.add_api_route("/days/dictionary.csv", routes.download_dictionary)


@router.get("/days/download")
def download(
    file: Literal["days.csv", "bouts.csv", "study.zip"] = "days.csv",
    since: str = "",
    until: str = "",
) -> Response:
    """A form sends its blank dates too, which the downloads would refuse."""
    dates = {name: text for name, text in (("since", since), ("until", until)) if text}
    return RedirectResponse(f"/{file}?{urlencode(dates)}", 303)


@router.get("/wearers/{wearer_id}/days/{date}")
def show_day(date: Date, wearer: NamedWearer, screen: Screen) -> Response:
    layout = lay_out(screen.session, wearer, date)
    neighbours = select(
        func.max(Day.date).filter(Day.date < date), func.min(Day.date).filter(Day.date > date)
    ).where(RECORDED, Day.wearer_id == wearer.id)
    earlier, later = screen.session.execute(neighbours).one()
    reliability = layout.reliability_bars(track_of(screen.session, wearer.id, *layout.hops))
    return screen.show(
        "day", wearer=wearer, layout=layout, reliability=reliability, earlier=earlier, later=later
    )


@router.post("/days/rules")
def set_rules(form: Posted, screen: Screen) -> Response:
    wanted = {"valid_day_h": form.text("valid_day_h"), "intensity_mg": form.texts("intensity_mg")}
    service.set_day_rules(screen.session, checked(DayRules, wanted))
    return screen.done("The rules are saved. Past days are being summed up again.", "/data")
