from fastapi import Response

from actiserv_core.signal.grid import PROFILES
from actiserv_server.dashboard.forms import guarded_router
from actiserv_server.dashboard.screen import Screen
from actiserv_server.sets.population import base_of
from actiserv_server.storage.engine import settings_of

router = guarded_router()


@router.get("/data")
def show_data(screen: Screen) -> Response:
    return screen.show(
        "data",
        bases=[base_of(screen.session, sensors) for sensors in PROFILES],
        file_bytes=settings_of(screen.session).file_bytes,
    )
