"""What a wearer can see and change about themselves."""

from collections import defaultdict

from sqlalchemy import select
from sqlalchemy.orm import Session

from actiserv import InputError
from actiserv_server.privacy.consent import set_consent
from actiserv_server.recordings.tables import StoredRecording
from actiserv_server.sets.profiles import provide_for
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
    if change.sensors is not None:
        changed = change.sensors != wearer.sensors
        wearer.sensors, wearer.sensors_stated = change.sensors, True
        if changed:
            session.flush()
            provide_for(session, wearer.sensors)
