"""The HTTP application. It expects a migrated database, and runs no jobs."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version

from fastapi import FastAPI

from actiserv_core.native.library import in_c
from actiserv_server.activities import routes as activities
from actiserv_server.audit import routes as audit
from actiserv_server.dashboard.mounting import add_pages
from actiserv_server.days import routes as days
from actiserv_server.feedback import routes as feedback
from actiserv_server.http.admin_token import admin_token
from actiserv_server.http.limits import BodyLimits
from actiserv_server.http.observation import Observation
from actiserv_server.http.origins import OtherOrigins
from actiserv_server.http.problems import answer_problems
from actiserv_server.http.proxies import Proxies
from actiserv_server.http.routers import Api
from actiserv_server.jobs import routes as jobs
from actiserv_server.live import routes as live
from actiserv_server.membership import routes as membership
from actiserv_server.membership.access import Access
from actiserv_server.membership.quota import Quota
from actiserv_server.operations import routes as operations
from actiserv_server.operations.metrics import Metrics
from actiserv_server.phone import routes as phone
from actiserv_server.privacy import routes as privacy
from actiserv_server.recordings import routes as recordings
from actiserv_server.releases import routes as releases
from actiserv_server.review import routes as review
from actiserv_server.sets import routes as sets
from actiserv_server.settings import Settings
from actiserv_server.staff import routes as staff
from actiserv_server.storage.engine import make_engine, make_sessions
from actiserv_server.timelines import routes as timelines
from actiserv_server.uploads import routes as uploads
from actiserv_server.wear import routes as wear

# Routes are tried in order, so the busiest come first.
ROUTERS = [
    releases.own,
    recordings.own,
    feedback.own,
    wear.own,
    live.own,
    timelines.own,
    days.own,
    phone.own,
    uploads.own,
    activities.own,
    membership.door,
    membership.own,
    review.own,
    privacy.own,
    operations.probes,
    operations.admin,
    membership.admin,
    recordings.admin,
    review.admin,
    uploads.admin,
    live.admin,
    days.admin,
    releases.admin,
    feedback.admin,
    activities.admin,
    sets.admin,
    releases.of_sets,
    privacy.admin,
    audit.admin,
    staff.admin,
    jobs.router,
]

_DESCRIPTION = """
A device **joins** with an invite, uploads labelled **recordings**, and **syncs** to fetch each
better **release**. Acceleration is in m/s² with Android's sign, and rotation in rad/s.

Routes under `/v1/admin` take the admin token or a staff token; the rest of `/v1` takes a wearer's.
A refusal is `{"code", "message"}`, and stores nothing. After a 429, a 5xx or no answer, repeat
the request: uploads carry ids of your choosing, so nothing is stored twice. JSON may be gzipped.
"""


def create_app(settings: Settings) -> FastAPI:
    # A checkout compiles the C runtime on first use, which must not be while a push holds a lock.
    in_c()
    engine = make_engine(settings)
    sessions = make_sessions(engine, settings)

    @asynccontextmanager
    async def lifespan(_app: FastAPI) -> AsyncIterator[None]:
        yield
        engine.dispose()

    app = Api(
        title="ActiServ",
        version=version("actiserv"),
        description=_DESCRIPTION,
        lifespan=lifespan,
        # FastAPI's own pages load their scripts from another host.
        docs_url=None,
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.settings, app.state.engine, app.state.sessions = settings, engine, sessions
    app.state.admin_token = admin_token(settings)
    app.state.turns = asyncio.Semaphore(settings.connections)
    app.state.metrics = Metrics(sessions)
    for router in ROUTERS:
        app.include_router(router)
    answer_problems(app)
    add_pages(app)
    # The last added meets a request first.
    app.add_middleware(Quota, engine, settings.wearer_bytes)
    app.add_middleware(Access, settings, engine, app.state.admin_token)
    app.add_middleware(BodyLimits, settings)
    app.add_middleware(Observation, app.state.metrics.count_request)
    app.add_middleware(Proxies, settings.trusted_proxies)
    if settings.allowed_origins:
        app.add_middleware(OtherOrigins, settings.allowed_origins)
    return app
