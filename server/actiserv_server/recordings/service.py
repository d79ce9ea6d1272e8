"""A wearer's own recordings."""

from collections.abc import Iterable

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from actiserv import Recording
from actiserv_core.signal.recording import Span
from actiserv_server.activities import service as activities
from actiserv_server.errors import ConflictError, NotFoundError
from actiserv_server.jobs.training import request_personal
from actiserv_server.recordings.intake import Intake
from actiserv_server.recordings.schemas import Receipt
from actiserv_server.recordings.tables import Source, StoredRecording
from actiserv_server.sets.profiles import best_profile, provide_for
from actiserv_server.storage.engine import insert_and_read
from actiserv_server.wearers.tables import Wearer


def store_recording(
    session: Session,
    wearer: Wearer,
    key: str,
    recording: Recording,
    spans: Iterable[Span],
    *,
    name: str = "",
    visit: int = 1,
    add_activities: bool = False,
    source: Source = "device",
) -> Receipt:
    """Store it once, together with the job that will audit it and learn from it."""
    intake = Intake.check(recording, spans, name=name)
    columns = intake.columns() | {"wearer_id": wearer.id, "key": key, "name": name or key}
    columns |= {"source": source, "visit": visit, "state": "new"}
    # The list of activities comes back with the insert, which saves every upload a round trip.
    listed = insert_and_read(session, StoredRecording, activities.SHARED_IN_LINES, columns)
    if listed is None:
        stored = own_recording(session, wearer, key)
        if (stored.sha256, stored.source, stored.visit) != (columns["sha256"], source, visit):
            raise id_conflict(key)
        return Receipt(id=key, created=False)
    if not intake.activities.issubset(listed.split("\n")):
        _settle_names(session, wearer, key, intake, add=add_activities)
    switched = source == "device" and _follow_sensors(session, wearer, recording)
    request_personal(session, wearer.id)
    if switched:
        provide_for(session, wearer.sensors)
    return Receipt(id=key, created=True)


def _settle_names(session: Session, wearer: Wearer, key: str, intake: Intake, *, add: bool) -> None:
    """For labels that are not on the shared list: the wearer's own, new or renamed."""
    names = activities.present_names(session, [label["activity"] for label in intake.labels])
    if add:
        activities.add_activities(session, names, wearer_id=wearer.id)
    else:
        activities.require_known(session, names, wearer_id=wearer.id)
    labels = [label | {"activity": name} for label, name in zip(intake.labels, names, strict=True)]
    if labels != intake.labels:
        own = update(StoredRecording).filter_by(wearer_id=wearer.id, key=key)
        session.execute(own.values(labels=labels))


def _follow_sensors(session: Session, wearer: Wearer, recording: Recording) -> bool:
    before = wearer.sensors
    if not wearer.sensors_stated and recording.sensors != before:
        wearer.sensors = best_profile(session, recording.sensors)
        session.flush()
    return wearer.sensors != before


def own_recording(session: Session, wearer: Wearer, key: str) -> StoredRecording:
    stored = session.scalar(select(StoredRecording).filter_by(wearer_id=wearer.id, key=key))
    if stored is None:
        raise NotFoundError(f"You have no recording {key}.")
    return stored


def find_recording(session: Session, recording_id: int) -> StoredRecording:
    if (stored := session.get(StoredRecording, recording_id)) is None:
        raise NotFoundError(f"There is no recording {recording_id}.")
    return stored


def id_conflict(key: str) -> ConflictError:
    return ConflictError(
        f"The id {key} is already stored with other content. Use a new id.", code="id_conflict"
    )
