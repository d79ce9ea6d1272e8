from typing import Annotated

from fastapi import Query, Response
from sqlalchemy import select

from actiserv_server.http.dependencies import ChosenId, Transaction
from actiserv_server.http.paging import Paging
from actiserv_server.http.routers import admin_router, wearer_router
from actiserv_server.http.schemas import Page
from actiserv_server.uploads import service, wear
from actiserv_server.uploads.receiving import TAKES_A_FILE, Received
from actiserv_server.uploads.schemas import (
    FileReceipt,
    ImportedFile,
    OwnFile,
    StudyQuery,
    StudyReceipt,
    WearFileReceipt,
    WearFileView,
)
from actiserv_server.uploads.tables import WearFile
from actiserv_server.wearers.dependencies import CurrentWearer, NamedWearer
from actiserv_server.wearers.service import wearer_for_external_id

own = wearer_router("files")
admin = admin_router("files")

AnyReceipt = FileReceipt | WearFileReceipt


@own.put(
    "/files/{key}",
    status_code=201,
    responses={200: {"model": AnyReceipt}},
    openapi_extra=TAKES_A_FILE,
)
def upload_file(
    key: ChosenId,
    query: Annotated[OwnFile, Query()],
    file: Received,
    wearer: CurrentWearer,
    session: Transaction,
    response: Response,
) -> AnyReceipt:
    """A sensor app's or logger's export.

    With an activity it is stored as a recording, and personal training starts. With none, a job
    classifies it for the wearer's days.
    """
    if query.activity is None:
        name = query.filename or file.filename
        taken = wear.accept_file(session, wearer, file.stream, filename=name, key=key, query=query)
        return taken.sent_with(response)
    return service.add_file(
        session,
        wearer,
        file.stream,
        filename=query.filename or file.filename,
        activity=query.activity,
        key=key,
        visit=query.visit,
        add_activities=query.add_activities,
        options=query.options(),
    ).sent_with(response)


@own.get("/files/{key}")
def get_file(key: ChosenId, wearer: CurrentWearer, session: Transaction) -> WearFileView:
    """How far a file with no label has come."""
    return WearFileView.model_validate(wear.find_file(session, wearer, key))


@admin.get("/wearers/{wearer_id}/files")
def list_files(wearer: NamedWearer, page: Paging) -> Page[WearFileView]:
    """Their files with no label, newest first."""
    own = select(WearFile).filter_by(wearer_id=wearer.id)
    return page(own.order_by(WearFile.created_at.desc(), WearFile.key), WearFileView)


@admin.post(
    "/files", status_code=201, responses={200: {"model": AnyReceipt}}, openapi_extra=TAKES_A_FILE
)
def import_file(
    query: Annotated[ImportedFile, Query()],
    file: Received,
    session: Transaction,
    response: Response,
) -> AnyReceipt:
    """One export, of one activity or with no label. A second time adds nothing.

    A wearer who is made for a name and a labelled file counts as consenting. No other does.
    """
    if query.external_id:
        wearer = wearer_for_external_id(session, query.external_id).id
    else:
        wearer = query.wearer or ""
    name = query.filename or file.filename
    if query.activity is None:
        return service.import_wear(
            session, file.stream, filename=name, wearer=wearer, query=query
        ).sent_with(response)
    return service.import_file(
        session,
        file.stream,
        filename=name,
        wearer=wearer,
        activity=query.activity,
        visit=query.visit,
        options=query.options(),
    ).sent_with(response)


@admin.post("/studies", openapi_extra=TAKES_A_FILE)
def import_study(
    query: Annotated[StudyQuery, Query()], file: Received, session: Transaction
) -> StudyReceipt:
    """A study as a zip, all or nothing. Its wearers count as consenting."""
    return service.import_study(
        session, file.stream, filename=query.filename or file.filename, unlabelled=query.unlabelled
    )
