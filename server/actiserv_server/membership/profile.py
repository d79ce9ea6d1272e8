"""What a wearer can see and change about themselves."""

from collections import defaultdict

from sqlalchemy import select
from sqlalchemy.orm import Session

from actiserv import InputError
from actiserv_server.errors import ConflictError
from actiserv_server.privacy.consent import set_consent
from actiserv_server.recordings.tables import StoredRecording
from actiserv_server.sets.profiles import provide_for
from actiserv_server.timelines.storing import mark_all_stale
from actiserv_server.wearers.schemas import Progress, WearerChange, WearerView
from actiserv_server.wearers.service import hold_wearer
from actiserv_server.wearers.tables import Wearer


def progress_of(session: Session, wearer: Wearer) -> Progress:
    counted = select(StoredRecording.labels).where(
        StoredRecording.wearer_id == wearer.id,
        StoredRecording.state.not_in(("suspect", "quarantined")),
    )
    labelled_s: dict[str, float] = defaultdict(float)
    for labels in session.scalars(counted):
        for label in labels:
            labelled_s[label["activity"]] += label["end_s"] - label["start_s"]
    rounded = {activity: round(seconds, 2) for activity, seconds in sorted(labelled_s.items())}
    return Progress(labelled_s=rounded, **dict(WearerView.model_validate(wearer)))


def change_wearer(session: Session, wearer: Wearer, change: WearerChange) -> None:
    if change.consent is not None:
        set_consent(session, wearer, change.consent)
    else:
        hold_wearer(session, wearer)
    if change.name not in (None, wearer.name) and wearer.study is not None:
        raise InputError("An imported wearer keeps the name that their study gives them.")
    wearer.name = change.name or wearer.name
    if change.timezone is not None:
        set_zone(session, wearer, change.timezone)
    if change.sensors is not None:
        changed = change.sensors != wearer.sensors
        wearer.sensors, wearer.sensors_stated = change.sensors, True
        if changed:
            session.flush()
            provide_for(session, wearer.sensors)


def set_zone(session: Session, wearer: Wearer, zone: str) -> None:
    if zone != wearer.timezone:
        wearer.timezone = zone
        session.flush()
        mark_all_stale(session, wearer)


def set_external_id(session: Session, wearer: Wearer, external_id: str) -> None:
    holder = session.scalar(select(Wearer.id).filter_by(external_id=external_id))
    if holder not in (None, wearer.id):
        raise ConflictError(
            f"Wearer {holder} already has the external id {external_id!r}. Change theirs first.",
            code="duplicate_id",
        )
    wearer.external_id = external_id
