"""Recordings that an operator brings, as part of a study."""

import hashlib
import json
from collections.abc import Iterable

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from actiserv import Recording
from actiserv_core.signal.grid import Profile
from actiserv_core.signal.recording import Span
from actiserv_server.activities.service import add_activities, present_spans
from actiserv_server.jobs.training import request_personal, request_round
from actiserv_server.recordings.intake import Intake
from actiserv_server.recordings.schemas import ImportReceipt
from actiserv_server.recordings.tables import StoredRecording
from actiserv_server.review.service import relabel
from actiserv_server.storage.base import now
from actiserv_server.storage.engine import insert_if_absent
from actiserv_server.wearers.service import known_wearer
from actiserv_server.wearers.tables import Wearer


def import_recording(
    session: Session,
    recording: Recording,
    spans: Iterable[Span],
    *,
    study: str,
    wearer: str,
    name: str,
    visit: int = 1,
) -> ImportReceipt:
    """Add the recording, its wearer and its activities, unless they are here already.

    A recording is known by its samples, file, visit and wearer, so a renamed study adds nothing
    and mended labels replace the old ones. The operator vouches for it: there is no audit.
    Under an id that is known, it goes to that wearer, whose consent stays as it is.
    """
    spans = present_spans(session, spans)
    intake = Intake.check(recording, spans, name=name)
    add_activities(session, intake.activities)
    columns = {**intake.columns(), "name": name, "source": "import", "visit": visit}
    owner = known_wearer(session, wearer)
    called = owner.name if owner and owner.study else owner.id if owner else wearer
    key = _digest(called, name, visit, hashlib.sha256(intake.signal).hexdigest())
    theirs = Wearer.id == owner.id if owner else Wearer.name == wearer
    known = select(StoredRecording).join(Wearer).where(theirs)
    if stored := session.scalar(known.where(StoredRecording.key == key).limit(1)):
        if relabelled := stored.sha256 != columns["sha256"]:
            relabel(session, stored.id, spans).sha256 = columns["sha256"]
        return ImportReceipt(id=key, wearer=stored.wearer_id, created=False, relabelled=relabelled)
    owner = owner or imported_wearer(session, study, wearer, recording.sensors, consent=True)
    if created := insert_if_absent(
        session, StoredRecording, wearer_id=owner.id, key=key, state="approved", **columns
    ):
        # A study is not news of the people in it.
        seen_at = Wearer.seen_at if owner.study else now()
        revising = update(Wearer).filter_by(id=owner.id)
        session.execute(revising.values(data_revision=Wearer.data_revision + 1, seen_at=seen_at))
        if owner.has_device or owner.trained_at:
            request_personal(session, owner.id, background=True)
        if owner.consent:
            request_round(session)
    return ImportReceipt(id=key, wearer=owner.id, created=created, relabelled=False)


def imported_wearer(
    session: Session,
    study: str,
    name: str,
    sensors: Profile = "accel+gyro",
    *,
    consent: bool = False,
) -> Wearer:
    # The id follows from the names, so that the same study trains the same sets anywhere.
    wearer_id = _digest(study, name)
    columns = {"name": name, "study": study, "sensors": sensors}
    insert_if_absent(session, Wearer, id=wearer_id, consent=consent, has_device=False, **columns)
    return session.get_one(Wearer, wearer_id)


def _digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:24]
