from typing import Annotated, Literal

from fastapi import Query, Response
from sqlalchemy import select
from sqlalchemy.orm import Session

from actiserv import InputError, Model
from actiserv_core.model.timeline import classify
from actiserv_core.signal.recording import Span
from actiserv_core.wire.signal import unpack_signal
from actiserv_server.activities.colours import colours_of
from actiserv_server.activities.service import present_spans
from actiserv_server.dashboard import drawings
from actiserv_server.dashboard.forms import Posted, checked, guarded_router
from actiserv_server.dashboard.rendering import svg_image
from actiserv_server.dashboard.screen import Screen
from actiserv_server.http.dependencies import RowId, Transaction
from actiserv_server.recordings.schemas import Labels, Trim
from actiserv_server.recordings.service import find_recording
from actiserv_server.recordings.tables import StoredRecording
from actiserv_server.releases.service import latest_release, model_of
from actiserv_server.releases.tables import Release
from actiserv_server.review import service as review
from actiserv_server.sets.population import base_of, bytes_of
from actiserv_server.wearers.service import find_wearer
from actiserv_server.wearers.tables import Wearer

router = guarded_router()

Seconds = Annotated[float, Query(ge=0, le=1e9)]

_SHORTEST_PLOT_S = 0.1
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
    wearer = find_wearer(screen.session, stored.wearer_id)
    return screen.show(
        "recording",
        recording=stored,
        wearer=wearer,
        has_own_model=_own_release(screen.session, stored) is not None,
    )


# Samples are asked for apart from the page, which therefore never waits for them.
@router.get("/recordings/{recording_id}/magnitude.svg")
def draw_magnitude(recording_id: RowId, session: Transaction) -> Response:
    stored = find_recording(session, recording_id)
    recording = unpack_signal(stored.signal)
    return svg_image(drawings.magnitude_plot(recording, stored.spans, colours_of(session)))


@router.get("/recordings/{recording_id}/axes.svg")
def draw_axes(
    recording_id: RowId, session: Transaction, start_s: Seconds = 0, end_s: Seconds = 0
) -> Response:
    stored = find_recording(session, recording_id)
    end_s = end_s or stored.end_s
    if end_s - start_s < _SHORTEST_PLOT_S:
        raise InputError(f"A plot must end at least {_SHORTEST_PLOT_S} s after it starts.")
    return svg_image(drawings.axes_plot(unpack_signal(stored.signal), start_s, end_s))


@router.get("/recordings/{recording_id}/answers")
def list_answers(
    recording_id: RowId, session: Transaction, model: Literal["base", "own"] = "base"
) -> list[Span]:
    """By the base unless asked, since the wearer's own model may repeat a wrong label."""
    stored = find_recording(session, recording_id)
    if model == "own" and (release := _own_release(session, stored)):
        chosen = model_of(release)
    else:
        chosen = Model.from_bytes(bytes_of(base_of(session, stored.sensors)))
    # A model may still use a name that has since been changed or removed.
    answers = present_spans(session, classify(chosen, [unpack_signal(stored.signal)]).segments())
    listed = colours_of(session)
    return [answer for answer in answers if answer.activity in listed]


def _own_release(session: Session, stored: StoredRecording) -> Release | None:
    release = latest_release(session, find_wearer(session, stored.wearer_id))
    if release is None or release.withdrawn or release.stage == "base":
        return None
    return release if release.module_set.sensors == stored.sensors else None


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
