from typing import Annotated

from fastapi import Query, Response

from actiserv_server.http.dependencies import ChosenId, Transaction
from actiserv_server.http.routers import admin_router, wearer_router
from actiserv_server.uploads import service
from actiserv_server.uploads.receiving import TAKES_A_FILE, Received
from actiserv_server.uploads.schemas import FileReceipt, ImportedFile, Named, OwnFile, StudyReceipt
from actiserv_server.wearers.dependencies import CurrentWearer

own = wearer_router("files")
admin = admin_router("files")


@own.put(
    "/files/{key}",
    status_code=201,
    responses={200: {"model": FileReceipt}},
    openapi_extra=TAKES_A_FILE,
)
def upload_file(
    key: ChosenId,
    query: Annotated[OwnFile, Query()],
    file: Received,
    wearer: CurrentWearer,
    session: Transaction,
    response: Response,
) -> FileReceipt:
    """Store a sensor app's export of one activity as a recording, and start personal training."""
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


@admin.post(
    "/files", status_code=201, responses={200: {"model": FileReceipt}}, openapi_extra=TAKES_A_FILE
)
def import_file(
    query: Annotated[ImportedFile, Query()],
    file: Received,
    session: Transaction,
    response: Response,
) -> FileReceipt:
    """One export of one activity. Its wearer counts as consenting. A second time adds nothing."""
    return service.import_file(
        session,
        file.stream,
        filename=query.filename or file.filename,
        wearer=query.wearer,
        activity=query.activity,
        visit=query.visit,
        options=query.options(),
    ).sent_with(response)


@admin.post("/studies", openapi_extra=TAKES_A_FILE)
def import_study(
    query: Annotated[Named, Query()], file: Received, session: Transaction
) -> StudyReceipt:
    """A study as a zip, all or nothing. Its wearers count as consenting."""
    return service.import_study(session, file.stream, filename=query.filename or file.filename)
