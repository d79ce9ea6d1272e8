from typing import Annotated

from fastapi import Query, Response
from sqlalchemy import select

from actiserv_server.http.dependencies import ChosenId, RowId, Transaction, busy
from actiserv_server.http.paging import Paging
from actiserv_server.http.routers import admin_router, wearer_router
from actiserv_server.http.schemas import KEY, Page
from actiserv_server.recordings import service
from actiserv_server.recordings.schemas import (
    AnyRecording,
    OwnRecording,
    Receipt,
    Upload,
    WindowView,
)
from actiserv_server.recordings.tables import State, StoredRecording, Window
from actiserv_server.wearers.dependencies import CurrentWearer

own = wearer_router("recordings")
admin = admin_router("recordings")


@own.put("/recordings/{key}", status_code=201, responses={200: {"model": Receipt}})
@busy
def upload_recording(
    key: ChosenId, upload: Upload, wearer: CurrentWearer, session: Transaction, response: Response
) -> Receipt:
    """Store labelled samples and start personal training. Either answer means that it is safe."""
    receipt = service.store_recording(
        session,
        wearer,
        key,
        upload.signal.read(),
        upload.spans(),
        visit=upload.visit,
        add_activities=upload.add_activities,
    )
    return receipt.sent_with(response)


@own.get("/recordings")
def list_recordings(wearer: CurrentWearer, page: Paging) -> Page[OwnRecording]:
    """Newest first, corrections included."""
    recordings = select(StoredRecording).filter_by(wearer_id=wearer.id)
    return page(recordings.order_by(StoredRecording.id.desc()), OwnRecording)


@own.get("/recordings/{key}")
def get_recording(key: ChosenId, wearer: CurrentWearer, session: Transaction) -> OwnRecording:
    """Its labels and what the audit found. The samples are in the export."""
    return OwnRecording.model_validate(service.own_recording(session, wearer, key))


@own.get("/recordings/{key}/windows")
def list_windows(
    key: ChosenId, wearer: CurrentWearer, session: Transaction, page: Paging
) -> Page[WindowView]:
    """The windows that one label covers. They appear when training has cut them."""
    windows = select(Window).filter_by(recording_id=service.own_recording(session, wearer, key).id)
    return page(windows.order_by(Window.start_s), WindowView)


@admin.get("/recordings")
def list_all_recordings(
    page: Paging,
    state: State | None = None,
    wearer_id: Annotated[str | None, Query(pattern=KEY)] = None,
) -> Page[AnyRecording]:
    """Newest first. Those in the state `suspect` await review."""
    wanted = {name: value for name, value in [("state", state), ("wearer_id", wearer_id)] if value}
    recordings = select(StoredRecording).filter_by(**wanted)
    return page(recordings.order_by(StoredRecording.id.desc()), AnyRecording)


@admin.get("/recordings/{recording_id}")
def get_any_recording(recording_id: RowId, session: Transaction) -> AnyRecording:
    """Its labels and what the audit found. The samples are in its wearer's export."""
    return AnyRecording.model_validate(service.find_recording(session, recording_id))
