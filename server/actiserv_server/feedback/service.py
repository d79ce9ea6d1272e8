from sqlalchemy import select
from sqlalchemy.orm import Session

from actiserv_core.signal.recording import Span
from actiserv_server.feedback.schemas import NewCorrection, NewReport
from actiserv_server.feedback.tables import Correction, Report
from actiserv_server.recordings.schemas import Receipt
from actiserv_server.recordings.service import id_conflict, own_recording, store_recording
from actiserv_server.storage.engine import insert_if_absent
from actiserv_server.wearers.tables import Wearer


def store_correction(session: Session, wearer: Wearer, key: str, new: NewCorrection) -> Receipt:
    receipt = store_recording(
        session,
        wearer,
        key,
        new.signal.read(),
        [Span(new.activity)],
        add_activities=new.add_activities,
        source="correction",
    )
    recording_id = own_recording(session, wearer, key).id
    said = {"activity": new.activity, "answered": new.answered, "model": new.model}
    if receipt.created:
        session.add(Correction(recording_id=recording_id, wearer_id=wearer.id, **said))
    elif not session.scalar(select(Correction).filter_by(recording_id=recording_id, **said)):
        raise id_conflict(key)
    return receipt


def store_report(session: Session, wearer: Wearer, key: str, new: NewReport) -> Receipt:
    said = {"wearer_id": wearer.id, "key": key, "works": new.works, "note": new.note}
    created = insert_if_absent(session, Report, release_number=wearer.release_number, **said)
    if not created and not session.scalar(select(Report).filter_by(**said)):
        raise id_conflict(key)
    return Receipt(id=key, created=created)
