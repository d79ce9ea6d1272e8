"""Adding the pages to the application."""

from fastapi import FastAPI

from actiserv_server.dashboard.assets import add_assets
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


def add_pages(app: FastAPI) -> None:
    app.state.sign_in_tries = Throttle(sign_in.TRIES_PER_MINUTE)
    for page in (*GUARDED, *OPEN):
        app.include_router(page.router)
    add_assets(app)
    show_refusals(app)
