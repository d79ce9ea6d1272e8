from fastapi import Response
from sqlalchemy import select

from actiserv_core.signal.grid import PROFILES
from actiserv_server.dashboard.forms import guarded_router
from actiserv_server.dashboard.screen import Screen
from actiserv_server.days.service import day_rules
from actiserv_server.sets.population import base_of
from actiserv_server.storage.engine import settings_of
from actiserv_server.uploads.tables import WearFile
from actiserv_server.wearers.tables import Wearer

router = guarded_router()

NEWEST_FILES = (
    select(WearFile, Wearer).join(Wearer).order_by(WearFile.created_at.desc(), WearFile.key)
)


@router.get("/data")
def show_data(screen: Screen) -> Response:
    return screen.show(
        "data",
        bases=[base_of(screen.session, sensors) for sensors in PROFILES],
        files=screen.sheet(NEWEST_FILES, "files", size=5),
        rules=day_rules(screen.session),
        file_bytes=settings_of(screen.session).file_bytes,
    )
