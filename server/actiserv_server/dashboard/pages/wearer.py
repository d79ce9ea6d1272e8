from typing import Any

from fastapi import Response
from sqlalchemy import select
from sqlalchemy.orm import Session

from actiserv import InputError
from actiserv_server.activities.colours import colours_of
from actiserv_server.dashboard import drawings, scores
from actiserv_server.dashboard.forms import Posted, guarded_router
from actiserv_server.dashboard.minutes import seconds_by_activity
from actiserv_server.dashboard.pushed import pushed_day
from actiserv_server.dashboard.rendering import svg_image
from actiserv_server.dashboard.screen import Screen
from actiserv_server.feedback.tables import Correction, Report
from actiserv_server.http.dependencies import RowId, Transaction
from actiserv_server.http.downloads import model_file
from actiserv_server.privacy.erasure import erase
from actiserv_server.privacy.routes import export_any_wearer
from actiserv_server.recordings.tables import StoredRecording
from actiserv_server.releases import interventions
from actiserv_server.releases import service as releases
from actiserv_server.releases.schemas import Rollback
from actiserv_server.releases.tables import Outcome, Release
from actiserv_server.wearers.dependencies import NamedWearer
from actiserv_server.wearers.tables import Wearer
from actiserv_server.wearers.tokens import revoke_tokens

router = guarded_router()

_IS_NO_CORRECTION = StoredRecording.source != "correction"


@router.get("/wearers/{wearer_id}")
def show_wearer(wearer: NamedWearer, screen: Screen) -> Response:
    session, own = screen.session, {"wearer_id": wearer.id}
    release = releases.latest_release(session, wearer)
    recordings = select(StoredRecording).filter_by(**own).filter(_IS_NO_CORRECTION)
    lists = {
        "recordings": recordings.order_by(StoredRecording.id.desc()),
        "releases": select(Release).filter_by(**own).order_by(Release.number.desc()),
        "outcomes": select(Outcome).filter_by(**own).order_by(Outcome.id.desc()),
        "corrections": select(Correction).filter_by(**own).order_by(Correction.recording_id.desc()),
        "reports": select(Report).filter_by(**own).order_by(Report.id.desc()),
    }
    return screen.show(
        "wearer",
        wearer=wearer,
        standing=session.execute(scores.standings().where(Wearer.id == wearer.id)).one(),
        release=release,
        can_run=releases.can_run,
        seconds=seconds_by_activity(session, StoredRecording.wearer_id == wearer.id),
        day=pushed_day(session, wearer),
        **_insides(session, wearer, release),
        **{key: screen.sheet(rows, key, size=6) for key, rows in lists.items()},
    )


def _insides(session: Session, wearer: Wearer, release: Release | None) -> dict[str, Any]:
    """The mask in force, with the check and the search that led to it, or else the latest."""
    recent = select(Outcome).filter_by(wearer_id=wearer.id).where(scores.WAS_CHECKED)
    if release is not None:
        # A rollback repeats an earlier release under a new number.
        same = select(Release.number).filter_by(
            wearer_id=wearer.id, set_id=release.set_id, mask=release.mask
        )
        recent = recent.order_by(Outcome.release_number.in_(same).desc().nulls_last())
    outcomes = session.scalars(recent.order_by(Outcome.id.desc()).limit(6)).all()
    search = next((outcome for outcome in outcomes if len(outcome.fitness) > 1), None)
    has_mask = release is not None and release.mask is not None and not release.withdrawn
    mask = releases.model_of(release).mask_bits if release and has_mask else None
    return {
        "check": next(iter(outcomes), None),
        "search": search,
        "curve": search and drawings.curve_of(search.fitness),
        "mask": mask,
        "cleared": "" if mask is None else drawings.cleared_cells(mask),
    }


@router.get("/wearers/{wearer_id}/day.svg")
def draw_day(wearer: NamedWearer, session: Transaction) -> Response:
    day = pushed_day(session, wearer)
    spans, length_s = (day.spans(session, wearer), day.length_s) if day else ([], 1.0)
    return svg_image(drawings.span_strip(spans, length_s, colours_of(session)))


@router.get("/wearers/{wearer_id}/model")
def download_model(wearer: NamedWearer, session: Transaction) -> Response:
    return model_file(releases.model_for(session, wearer).to_bytes(), wearer.id)


@router.get("/wearers/{wearer_id}/releases/{number}/model")
def download_release(number: RowId, wearer: NamedWearer, session: Transaction) -> Response:
    model = releases.model_of(releases.find_release(session, wearer, number))
    return model_file(model.to_bytes(), f"{wearer.id}-{number}")


@router.post("/wearers/{wearer_id}/export")
def export(wearer: NamedWearer, session: Transaction) -> Response:
    return export_any_wearer(wearer, session)


@router.post("/wearers/{wearer_id}/rollback")
def roll_back(form: Posted, wearer: NamedWearer, screen: Screen) -> Response:
    number = form.read(Rollback).number
    release = interventions.roll_back(screen.session, wearer, number)
    notice = f"Release {number} is in force again, as release {release.number}."
    advice = "" if wearer.pinned else " Pin it, or the next training may replace it."
    return screen.done(notice + advice, f"/wearers/{wearer.id}")


@router.post("/wearers/{wearer_id}/pin")
def pin(wearer: NamedWearer, screen: Screen) -> Response:
    release = interventions.pin(screen.session, wearer)
    notice = f"Release {release.number} is pinned. Training will not replace it."
    return screen.done(notice, f"/wearers/{wearer.id}")


@router.post("/wearers/{wearer_id}/unpin")
def unpin(wearer: NamedWearer, screen: Screen) -> Response:
    interventions.unpin(screen.session, wearer)
    return screen.done("Unpinned. Training may replace the release.", f"/wearers/{wearer.id}")


@router.post("/wearers/{wearer_id}/train")
def train(wearer: NamedWearer, screen: Screen) -> Response:
    job = interventions.train_now(screen.session, wearer)
    return screen.done(f"Training is queued as job {job}.", f"/wearers/{wearer.id}")


@router.post("/wearers/{wearer_id}/lock-out")
def lock_out(wearer: NamedWearer, screen: Screen) -> Response:
    revoke_tokens(screen.session, wearer)
    notice = "Their devices are locked out. Invite a device to let one in again."
    return screen.done(notice, f"/wearers/{wearer.id}")


@router.post("/wearers/{wearer_id}/erase")
def erase_wearer(form: Posted, wearer: NamedWearer, screen: Screen) -> Response:
    if form.text("name") != wearer.name.strip():
        raise InputError("That is not the wearer's name. Type it exactly to erase them.")
    erase(screen.session, wearer)
    return screen.done("The wearer and their data are erased.", "/wearers")
