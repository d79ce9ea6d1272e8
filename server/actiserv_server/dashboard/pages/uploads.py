"""Labelled files get a page, not a redirect, since their reader's warnings are stored nowhere."""

from datetime import datetime

from fastapi import Response
from sqlalchemy.orm import Session

from actiserv import InputError
from actiserv_readers.options import parse_zone
from actiserv_server.audit.service import record
from actiserv_server.dashboard.forms import Fields, Posted, guarded_router
from actiserv_server.dashboard.screen import Screen
from actiserv_server.timelines.storing import zone_of
from actiserv_server.uploads import service
from actiserv_server.uploads.schemas import ImportedFile, Labelled
from actiserv_server.wearers.dependencies import NamedWearer
from actiserv_server.wearers.service import find_wearer, wearer_for_external_id
from actiserv_server.wearers.tables import Wearer

router = guarded_router()


@router.post("/uploads/study")
def upload_study(form: Posted, screen: Screen) -> Response:
    file = form.file()
    receipt = service.import_study(screen.session, file.file, filename=file.filename)
    return screen.show("uploaded_study", receipt=receipt)


@router.post("/uploads/recording")
def upload_recording(form: Posted, screen: Screen) -> Response:
    file, wanted = form.file(), form.read(ImportedFile)
    activity = _activity(wanted)
    receipt = service.import_file(
        screen.session,
        file.file,
        filename=file.filename,
        wearer=_wearer(screen.session, wanted),
        activity=activity,
        options=wanted.options(),
    )
    return screen.show("uploaded_file", receipt=receipt, activity=activity)


@router.post("/uploads/wearers/{wearer_id}")
def upload_for_wearer(form: Posted, wearer: NamedWearer, screen: Screen) -> Response:
    file, wanted = form.file(), form.read(Labelled)
    activity = _activity(wanted)
    receipt = service.add_file(
        screen.session,
        wearer,
        file.file,
        filename=file.filename,
        activity=activity,
        options=wanted.options(),
    )
    if receipt.created:
        record(screen.session, "upload_file", wearer_id=wearer.id, recording=receipt.id)
    return screen.show("uploaded_file", receipt=receipt, activity=activity)


@router.post("/uploads/wear")
def upload_wear(form: Posted, screen: Screen) -> Response:
    file, wanted = form.file(), form.read(ImportedFile, started_at=None)
    wearer = find_wearer(screen.session, _wearer(screen.session, wanted))
    query = wanted.model_copy(update={"started_at": _start(form, wearer)})
    receipt = service.import_wear(
        screen.session, file.file, filename=file.filename, wearer=wearer.id, query=query
    )
    notice = f"{receipt.name} {'is queued' if receipt.created else 'was here already'}."
    return screen.done(notice, f"/wearers/{wearer.id}?tab=days" if wanted.wearer else "/data")


def _wearer(session: Session, wanted: ImportedFile) -> str:
    if wanted.external_id:
        return wearer_for_external_id(session, wanted.external_id).id
    return wanted.wearer or ""


def _activity(wanted: Labelled) -> str:
    if wanted.activity is None:
        raise InputError("Say which activity the recording is of.")
    return wanted.activity


def _start(form: Fields, wearer: Wearer) -> datetime | None:
    """A browser's field for a time has no zone."""
    if not (text := form.text("started_at")):
        return None
    zone = parse_zone(form.text("timezone")) if form.text("timezone") else zone_of(wearer)
    try:
        return datetime.fromisoformat(text).replace(tzinfo=zone)
    except ValueError:
        raise InputError("Write the first sample's time as 2026-06-01 08:00.") from None
