from typing import Annotated

from fastapi import Path, Response
from sqlalchemy import select

from actiserv_server.http.dependencies import RowId, Transaction, busy
from actiserv_server.http.downloads import (
    CONDITIONAL,
    IfNoneMatch,
    ModelFormat,
    etag_headers,
    file_route,
    model_file,
    unchanged,
)
from actiserv_server.http.paging import Paging
from actiserv_server.http.routers import admin_router, wearer_router
from actiserv_server.http.schemas import Page
from actiserv_server.jobs.schemas import Queued
from actiserv_server.releases import freezing, interventions, retirement, service, sync
from actiserv_server.releases.schemas import Freeze, OutcomeView, ReleaseView, Rollback, SyncState
from actiserv_server.releases.tables import Outcome, Release
from actiserv_server.sets.schemas import SetView
from actiserv_server.wearers.dependencies import CurrentWearer, NamedWearer

own = wearer_router("releases")
admin = admin_router("releases")
of_sets = admin_router("sets")


@own.get("/sync", response_model=SyncState, responses=CONDITIONAL)
@busy
def sync_device(
    wearer: CurrentWearer,
    session: Transaction,
    response: Response,
    if_none_match: IfNoneMatch = None,
    latest_format: ModelFormat = 1,
) -> SyncState | Response:
    """The signed release that the device should run, and what the wearer should be told."""
    standing = sync.standing_of(session, wearer, latest_format)
    headers = etag_headers(standing.fingerprint())
    response.headers.update(headers)
    return unchanged(if_none_match, headers) or standing.signed(session)


@own.get("/sets/{sha256}", **file_route())
def download_set(
    sha256: Annotated[str, Path(pattern="^[0-9a-f]{64}$")],
    wearer: CurrentWearer,
    session: Transaction,
) -> Response:
    """A release's set. With the mask appended, if there is one, it is a `.model` file."""
    return model_file(sync.released_set(session, wearer, sha256), sha256[:12])


@own.get("/model", **file_route(conditional=True))
def download_model(
    wearer: CurrentWearer,
    session: Transaction,
    if_none_match: IfNoneMatch = None,
    latest_format: ModelFormat = 1,
) -> Response:
    """The release in force as one `.model` file."""
    model = service.model_for(session, wearer).in_format(latest_format)
    return model_file(model.to_bytes(), "own", if_none_match)


@own.get("/releases")
def list_releases(wearer: CurrentWearer, page: Paging) -> Page[ReleaseView]:
    """Newest first."""
    releases = select(Release).filter_by(wearer_id=wearer.id)
    return page(releases.order_by(Release.number.desc()), ReleaseView)


@own.get("/releases/{number}/model", **file_route())
def download_release(
    number: RowId, wearer: CurrentWearer, session: Transaction, latest_format: ModelFormat = 1
) -> Response:
    """An earlier release as one `.model` file, unless it was withdrawn."""
    model = service.model_of(service.find_release(session, wearer, number), latest_format)
    return model_file(model.to_bytes(), f"release-{number}")


@own.get("/outcomes")
def list_outcomes(wearer: CurrentWearer, page: Paging) -> Page[OutcomeView]:
    """Each stage that was trained, whether released or held back, newest first."""
    outcomes = select(Outcome).filter_by(wearer_id=wearer.id)
    return page(outcomes.order_by(Outcome.id.desc()), OutcomeView)


@admin.get("/wearers/{wearer_id}/releases")
def list_wearer_releases(wearer: NamedWearer, page: Paging) -> Page[ReleaseView]:
    """Newest first."""
    return list_releases(wearer, page)


@admin.get("/wearers/{wearer_id}/outcomes")
def list_wearer_outcomes(wearer: NamedWearer, page: Paging) -> Page[OutcomeView]:
    """Each stage that was trained, whether released or held back, newest first."""
    return list_outcomes(wearer, page)


@admin.get("/wearers/{wearer_id}/model", **file_route())
def download_wearer_model(
    wearer: NamedWearer, session: Transaction, latest_format: ModelFormat = 1
) -> Response:
    """The release in force as one `.model` file."""
    model = service.model_for(session, wearer).in_format(latest_format)
    return model_file(model.to_bytes(), wearer.id)


@admin.get("/wearers/{wearer_id}/releases/{number}/model", **file_route())
def download_wearer_release(
    number: RowId, wearer: NamedWearer, session: Transaction, latest_format: ModelFormat = 1
) -> Response:
    """An earlier release as one `.model` file, unless it was withdrawn."""
    return download_release(number, wearer, session, latest_format)


@admin.post("/wearers/{wearer_id}/rollback", status_code=201)
def roll_back(rollback: Rollback, wearer: NamedWearer, session: Transaction) -> ReleaseView:
    """Give out an earlier release again, under a new number."""
    release = interventions.roll_back(session, wearer, rollback.number, pin=rollback.pin)
    return ReleaseView.model_validate(release)


@admin.put("/wearers/{wearer_id}/pin")
def pin(wearer: NamedWearer, session: Transaction) -> ReleaseView:
    """Keep the release in force. Stages are still trained and recorded, but not released."""
    return ReleaseView.model_validate(interventions.pin(session, wearer))


@admin.delete("/wearers/{wearer_id}/pin", status_code=204)
def unpin(wearer: NamedWearer, session: Transaction) -> None:
    """Let training replace the release again, starting now."""
    interventions.unpin(session, wearer)


@admin.post("/wearers/{wearer_id}/train", status_code=202)
def train_wearer(wearer: NamedWearer, session: Transaction) -> Queued:
    """Audit and personalise now, also for an imported wearer."""
    return Queued(job=interventions.train_now(session, wearer))


@of_sets.post("/sets/{set_id}/retire")
def retire_set(set_id: RowId, session: Transaction) -> SetView:
    """Its holders get a new release and are trained again, and a round fills its place."""
    return SetView.model_validate(retirement.retire_set(session, set_id))


@of_sets.get("/freeze")
def get_freeze(session: Transaction) -> Freeze:
    """Whether everyone runs one model, and which."""
    return freezing.freeze_of(session)


@of_sets.put("/freeze")
def freeze(session: Transaction) -> Freeze:
    """Give every wearer today's base at their next sync, and release nothing else."""
    freezing.freeze(session)
    return freezing.freeze_of(session)


@of_sets.delete("/freeze", status_code=204)
def thaw(session: Transaction) -> None:
    """Wearers get their own models back, and training is released again."""
    freezing.thaw(session)
