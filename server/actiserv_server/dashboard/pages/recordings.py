from typing import Literal

from fastapi import Response
from sqlalchemy import select

from actiserv import InputError, Model
from actiserv_core.model.timeline import classify
from actiserv_core.wire.signal import unpack_signal
from actiserv_server.activities.colours import colours_of
from actiserv_server.dashboard import drawings
from actiserv_server.dashboard.forms import Posted, checked, guarded_router
from actiserv_server.dashboard.rendering import svg_image
from actiserv_server.dashboard.screen import Screen
from actiserv_server.http.dependencies import RowId, Transaction
from actiserv_server.recordings.schemas import Labels, Trim
from actiserv_server.recordings.service import find_recording
from actiserv_server.recordings.tables import StoredRecording
from actiserv_server.review import service as review
from actiserv_server.sets.population import base_of, bytes_of
from actiserv_server.wearers.service import find_wearer
from actiserv_server.wearers.tables import Wearer

router = guarded_router()

_LABEL_FIELDS = ("activity", "start_s", "end_s")
_VERDICTS = {
    "approve": (review.approve, "Approved. Training will use it."),
    "quarantine": (review.quarantine, "Quarantined. No model will learn from it."),
    "restore": (review.restore, "Restored. Training will use it again."),
}


@router.get("/recordings")
def show_recordings(
    screen: Screen, state: Literal["suspect", "quarantined", "all"] = "suspect"
) -> Response:
    rows = select(StoredRecording, Wearer.name).join(Wearer).order_by(StoredRecording.id.desc())
    chosen = rows if state == "all" else rows.where(StoredRecording.state == state)
    return screen.show("recordings", state=state, recordings=screen.sheet(chosen, size=12))


@router.get("/recordings/{recording_id}")
def show_recording(recording_id: RowId, screen: Screen) -> Response:
    stored = find_recording(screen.session, recording_id)
    return screen.show(
        "recording",
        recording=stored,
        ticks_s=[tick for tick in drawings.ticks(0, stored.end_s) if tick <= stored.end_s],
        wearer=find_wearer(screen.session, stored.wearer_id),
        base=base_of(screen.session, stored.sensors),
    )


@router.get("/recordings/{recording_id}/{view}.svg")
def draw_recording(
    recording_id: RowId, view: Literal["magnitude", "axes", "recognised"], session: Transaction
) -> Response:
    """Apart from the page, which therefore never waits for samples."""
    stored, colours = find_recording(session, recording_id), colours_of(session)
    recording = unpack_signal(stored.signal)
    if view == "recognised":
        base = Model.from_bytes(bytes_of(base_of(session, stored.sensors)))
        svg = drawings.span_strip(classify(base, [recording]).segments(), stored.end_s, colours)
    else:
        svg = drawings.signal_plot(recording, stored.spans, colours, by_axis=view == "axes")
    return svg_image(svg)


@router.post("/recordings/{recording_id}/labels")
def relabel(recording_id: RowId, form: Posted, screen: Screen) -> Response:
    labels = [
        {name: text for name, text in zip(_LABEL_FIELDS, row, strict=True) if text}
        for row in form.rows(*_LABEL_FIELDS)
        if row[0]
    ]
    if not labels:
        raise InputError("A recording needs a label. To stop using it, quarantine it.")
    review.relabel(screen.session, recording_id, checked(Labels, {"labels": labels}).spans())
    return screen.done("The labels are saved.", f"/recordings/{recording_id}")


@router.post("/recordings/{recording_id}/trim")
def trim(recording_id: RowId, form: Posted, screen: Screen) -> Response:
    keep = form.read(Trim)
    review.trim(screen.session, recording_id, keep.start_s, keep.end_s)
    return screen.done("Trimmed. The samples are kept.", f"/recordings/{recording_id}")


@router.post("/recordings/{recording_id}/{verdict}")
def judge(
    recording_id: RowId, verdict: Literal["approve", "quarantine", "restore"], screen: Screen
) -> Response:
    carry_out, notice = _VERDICTS[verdict]
    carry_out(screen.session, recording_id)
    return screen.done(notice, f"/recordings/{recording_id}")
