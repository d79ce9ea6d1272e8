from collections.abc import Iterable, Mapping

from sqlalchemy import select
from sqlalchemy.orm import Session

from actiserv import InputError, Recording
from actiserv_core.signal.grid import HOP_S, RATE_HZ, WINDOW_S
from actiserv_core.signal.recording import OTHER, Span
from actiserv_core.wire.signal import unpack_signal
from actiserv_server.activities.service import add_activities, require_known
from actiserv_server.feedback.schemas import NewAnswer, NewCorrection, NewReport
from actiserv_server.feedback.tables import Correction, Report
from actiserv_server.jobs.training import request_personal
from actiserv_server.questions.tables import Question
from actiserv_server.recordings.schemas import Receipt
from actiserv_server.recordings.service import id_conflict, own_recording, store_recording
from actiserv_server.sets.population import base_of
from actiserv_server.storage.base import now
from actiserv_server.storage.engine import insert_if_absent
from actiserv_server.wearers.service import hold_wearer
from actiserv_server.wearers.tables import Wearer


def store_correction(session: Session, wearer: Wearer, key: str, new: NewCorrection) -> Receipt:
    recording = new.signal.read()
    span = Span(new.activity) if new.at_s is None else _window(new.activity, recording, new.at_s)
    said = {"answered": new.answered, "model": new.model}
    return _store(session, wearer, key, recording, span, said, add_activities=new.add_activities)


def store_answer(session: Session, wearer: Wearer, key: str, new: NewAnswer) -> Receipt:
    """An answer is a correction of the question's middle window. Only the first one counts."""
    hold_wearer(session, wearer)
    question = session.scalar(select(Question).filter_by(id=new.question, wearer_id=wearer.id))
    if question is None or question.signal is None:
        return Receipt(id=key, created=False)
    if new.activity is not None:
        if new.activity == OTHER:
            add_activities(session, [OTHER])
        recording = unpack_signal(question.signal)
        span = _window(new.activity, recording, question.at_s)
        said = {"answered": question.guess, "model": None}
        _store(session, wearer, key, recording, span, said, add_activities=new.add_activities)
    question.state = "skipped" if new.activity is None else "answered"
    question.closed_at, question.signal = now(), None
    return Receipt(id=key, created=True)


def drop_activities(session: Session, wearer: Wearer, activities: Iterable[str]) -> None:
    """Leave exactly these out of the wearer's own model. Their recordings of them stay."""
    dropped = sorted(set(activities))
    require_known(session, dropped, wearer_id=wearer.id)
    hold_wearer(session, wearer)
    if dropped and len(base_of(session, wearer.sensors).contexts.keys() - dropped) < 2:
        raise InputError(
            "A model tells two activities or more apart. Keep at least two.", code="bad_choice"
        )
    if dropped != (wearer.dropped or []):
        wearer.dropped = dropped
        request_personal(session, wearer.id)


def store_report(session: Session, wearer: Wearer, key: str, new: NewReport) -> Receipt:
    said = {"wearer_id": wearer.id, "key": key, "works": new.works, "note": new.note}
    created = insert_if_absent(session, Report, release_number=wearer.release_number, **said)
    if not created and not session.scalar(select(Report).filter_by(**said)):
        raise id_conflict(key)
    return Receipt(id=key, created=created)


def _window(activity: str, recording: Recording, at_s: float) -> Span:
    """The window nearest to `at_s`, of those that the recording will be cut into."""
    last = (recording.duration_s + 2 / RATE_HZ - WINDOW_S) // HOP_S
    if at_s > (last + 1) * HOP_S:
        raise InputError(
            f"at_s is {at_s:g}, and no window starts so late in {recording.duration_s:g} s. "
            "Count it from the signal's first sample.",
            code="bad_label",
        )
    start_s = round(min(round(at_s / HOP_S), last) * HOP_S, 6)
    return Span(activity, start_s, round(start_s + WINDOW_S, 6))


def _store(
    session: Session,
    wearer: Wearer,
    key: str,
    recording: Recording,
    span: Span,
    said: Mapping[str, str | None],
    *,
    add_activities: bool,
) -> Receipt:
    receipt = store_recording(
        session, wearer, key, recording, [span], add_activities=add_activities, source="correction"
    )
    row = {
        "recording_id": own_recording(session, wearer, key).id,
        "activity": span.activity,
        **said,
    }
    if receipt.created:
        session.add(Correction(wearer_id=wearer.id, **row))
    elif not session.scalar(select(Correction).filter_by(**row)):
        raise id_conflict(key)
    return receipt
