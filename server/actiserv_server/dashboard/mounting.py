"""Adding the pages to the application."""

from fastapi import FastAPI, Response
from fastapi.staticfiles import StaticFiles
from starlette.types import Scope

from actiserv_server.dashboard.pages import (
    activities,
    audit,
    community,
    data,
    days,
    invites,
    jobs,
    overview,
    phone,
    recordings,
    reference,
    sign_in,
    staff,
    uploads,
    wearer,
    wearer_tabs,
    wearers,
)
from actiserv_server.dashboard.refusals import show_refusals
from actiserv_server.http.throttle import Throttle

GUARDED = (
    overview,
    wearers,
    wearer_tabs,
    wearer,
    days,
    recordings,
    activities,
    community,
    jobs,
    invites,
    data,
    uploads,
    audit,
    staff,
)
OPEN = (sign_in, phone, reference)


class _Assets(StaticFiles):
    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        # Browsers ask each time, so that an upgrade never mixes old scripts with new pages.
        response.headers["Cache-Control"] = "no-cache"
        return response


def add_pages(app: FastAPI) -> None:
    app.state.sign_in_tries = Throttle(sign_in.TRIES_PER_MINUTE)
    for page in (*GUARDED, *OPEN):
        app.include_router(page.router)
    app.mount("/static", _Assets(packages=[(__package__, "static")]))
    show_refusals(app)
