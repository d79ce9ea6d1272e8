"""Each is answered with a page, not a redirect, since the reader's warnings are stored nowhere."""

from fastapi import Response

from actiserv_server.audit.service import record
from actiserv_server.dashboard.forms import Posted, guarded_router
from actiserv_server.dashboard.screen import Screen
from actiserv_server.uploads import service
from actiserv_server.uploads.schemas import ImportedFile, Labelled
from actiserv_server.wearers.dependencies import NamedWearer

router = guarded_router()


@router.post("/uploads/study")
def upload_study(form: Posted, screen: Screen) -> Response:
    file = form.file()
    receipt = service.import_study(screen.session, file.file, filename=file.filename)
    return screen.show("uploaded_study", receipt=receipt)


@router.post("/uploads/recording")
def upload_recording(form: Posted, screen: Screen) -> Response:
    file, wanted = form.file(), form.read(ImportedFile)
    receipt = service.import_file(
        screen.session,
        file.file,
        filename=file.filename,
        wearer=wanted.wearer or "",
        activity=wanted.activity or "",
        options=wanted.options(),
    )
    return screen.show("uploaded_file", receipt=receipt, activity=wanted.activity)


@router.post("/uploads/wearers/{wearer_id}")
def upload_for_wearer(form: Posted, wearer: NamedWearer, screen: Screen) -> Response:
    file, wanted = form.file(), form.read(Labelled)
    receipt = service.add_file(
        screen.session,
        wearer,
        file.file,
        filename=file.filename,
        activity=wanted.activity or "",
        options=wanted.options(),
    )
    if receipt.created:
        record(screen.session, "upload_file", wearer_id=wearer.id, recording=receipt.id)
    return screen.show("uploaded_file", receipt=receipt, activity=wanted.activity)
