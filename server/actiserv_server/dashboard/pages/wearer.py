"""What an operator does to one wearer."""

from fastapi import Response

from actiserv import InputError
from actiserv_server.dashboard.forms import Posted, guarded_router
from actiserv_server.dashboard.screen import Screen
from actiserv_server.http.dependencies import RowId, Transaction
from actiserv_server.http.downloads import model_file
from actiserv_server.membership.routes import change_wearer
from actiserv_server.privacy.erasure import erase
from actiserv_server.privacy.routes import export_any_wearer
from actiserv_server.releases import interventions
from actiserv_server.releases import service as releases
from actiserv_server.releases.schemas import Rollback
from actiserv_server.wearers.dependencies import NamedWearer
from actiserv_server.wearers.schemas import OperatorsChange
from actiserv_server.wearers.tables import Wearer
from actiserv_server.wearers.tokens import revoke_tokens

router = guarded_router()


@router.post("/wearers/{wearer_id}/details")
def change_details(form: Posted, wearer: NamedWearer, screen: Screen) -> Response:
    change_wearer(form.read(OperatorsChange), wearer, screen.session)
    return screen.done("The details are saved.", f"/wearers/{wearer.id}?tab=settings")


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
    return screen.done(notice + advice, _model_tab(wearer))


@router.post("/wearers/{wearer_id}/pin")
def pin(wearer: NamedWearer, screen: Screen) -> Response:
    release = interventions.pin(screen.session, wearer)
    notice = f"Release {release.number} is pinned. Training will not replace it."
    return screen.done(notice, _model_tab(wearer))


@router.post("/wearers/{wearer_id}/unpin")
def unpin(wearer: NamedWearer, screen: Screen) -> Response:
    interventions.unpin(screen.session, wearer)
    return screen.done("Unpinned. Training may replace the release.", _model_tab(wearer))


@router.post("/wearers/{wearer_id}/train")
def train(wearer: NamedWearer, screen: Screen) -> Response:
    job = interventions.train_now(screen.session, wearer)
    return screen.done(f"Training is queued as job {job}.", _model_tab(wearer))


@router.post("/wearers/{wearer_id}/lock-out")
def lock_out(wearer: NamedWearer, screen: Screen) -> Response:
    revoke_tokens(screen.session, wearer)
    notice = "Their devices are locked out. Invite a device to let one in again."
    return screen.done(notice, f"/wearers/{wearer.id}?tab=settings")


@router.post("/wearers/{wearer_id}/erase")
def erase_wearer(form: Posted, wearer: NamedWearer, screen: Screen) -> Response:
    if form.text("name") != wearer.name.strip():
        raise InputError("That is not the wearer's name. Type it exactly to erase them.")
    erase(screen.session, wearer)
    return screen.done("The wearer and their data are erased.", "/wearers")


def _model_tab(wearer: Wearer) -> str:
    return f"/wearers/{wearer.id}?tab=model"
