from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from actiserv_server.errors import UnavailableError
from actiserv_server.http.dependencies import Transaction
from actiserv_server.http.routers import PROBLEMS, admin_router
from actiserv_server.jobs.schemas import Queued
from actiserv_server.operations import training as rounds
from actiserv_server.operations.schemas import Health, Status, Training
from actiserv_server.operations.status import status
from actiserv_server.storage.migrate import is_migrated

probes = APIRouter(tags=["health"])
admin = admin_router("service")


@probes.get("/healthz")
async def liveness() -> Health:
    """The process answers. It needs nothing else, so restart it only if this fails."""
    return Health(status="ok")


@probes.get("/readyz", responses={503: PROBLEMS[503]})
def readiness(session: Transaction) -> Health:
    """The database answers and has this version's schema. Uploads do not need the broker."""
    if not is_migrated(session.connection()):
        raise UnavailableError("The database has another version's schema. Migrate it.")
    return Health(status="ok")


@probes.get("/metrics", response_class=PlainTextResponse)
def metrics(request: Request) -> Response:
    """Totals for Prometheus. Nothing here names a wearer."""
    registry = request.app.state.metrics.registry
    return Response(generate_latest(registry), media_type=CONTENT_TYPE_LATEST)


@admin.get("/status")
def get_status(session: Transaction) -> Status:
    """The totals that `actiserv status` shows."""
    return status(session)


@admin.get("/training")
def get_training(session: Transaction) -> Training:
    """The family of classifier that rounds train."""
    return rounds.training_settings(session)


@admin.put("/training")
def set_training(training: Training, session: Transaction) -> Training:
    """Choose the family of classifier, and rebuild the population with it."""
    rounds.set_training(session, training)
    return training


@admin.post("/rounds", status_code=202)
def start_round(session: Transaction) -> Queued:
    """Start the Global Trainer now. With no new data it tries new subsets of wearers."""
    return Queued(job=rounds.start_round(session))
