"""An operator's say over the list of activities, and all that bears their names."""

import json

from sqlalchemy import ColumnElement, Text, cast, delete, select, update
from sqlalchemy.orm import InstrumentedAttribute, Session

from actiserv_server.activities.service import find_activity, give
from actiserv_server.activities.tables import Activity, FormerActivity, OwnActivity, Transition
from actiserv_server.audit.service import record
from actiserv_server.days.summing import mark_stale
from actiserv_server.days.tables import Day
from actiserv_server.errors import ConflictError
from actiserv_server.installation.locks import lock_community
from actiserv_server.jobs.training import request_round
from actiserv_server.recordings.tables import StoredRecording
from actiserv_server.review.service import rename_labels
from actiserv_server.wearers.tables import Wearer


def share(session: Session, name: str) -> Activity:
    """Every wearer can then choose it, and shared sets may learn it from those who consent."""
    lock_community(session)
    activity = find_activity(session, name)
    if not activity.shared:
        activity.shared = True
        _revise_data(session, name)
        record(session, "share_activity", wearer_id=activity.added_by, activity=name)
        request_round(session)
    return activity


def rename(session: Session, name: str, new_name: str) -> Activity:
    """Onto a listed name, this merges the two. Past days follow, as do older models' answers."""
    lock_community(session)
    activity = find_activity(session, name)
    if new_name == name:
        return activity
    if (successor := session.get(Activity, new_name)) is None:
        kept = ("context", "added_by", "created_at", "shared")
        session.add(successor := Activity(name=new_name, **{k: getattr(activity, k) for k in kept}))
        session.flush()
        for side in ("source", "target"):
            session.execute(update(Transition).filter_by(**{side: name}).values({side: new_name}))
    elif activity.shared and not successor.shared:
        share(session, new_name)
    for wearer_id in session.scalars(select(OwnActivity.wearer_id).filter_by(name=name)).all():
        give(session, wearer_id, [new_name])
    session.execute(delete(FormerActivity).filter_by(name=new_name))
    record(session, "rename_activity", wearer_id=activity.added_by, activity=name, to=new_name)
    _replace(session, activity, new_name)
    return successor


def remove(session: Session, name: str) -> None:
    """Its labels go and the samples stay. Time that a model gives to it counts as unknown."""
    lock_community(session)
    activity = find_activity(session, name)
    if session.scalar(select(Activity.name).where(Activity.name != name).limit(1)) is None:
        raise ConflictError("That is the last activity. Add another first.", code="last_activity")
    record(session, "remove_activity", wearer_id=activity.added_by, activity=name)
    _replace(session, activity, None)


def _replace(session: Session, activity: Activity, successor: str | None) -> None:
    name = activity.name
    labelled = select(StoredRecording.id).where(_names(StoredRecording.labels, name))
    for recording_id in session.scalars(labelled.order_by(StoredRecording.id)).all():
        rename_labels(session, recording_id, name, successor)
    session.execute(update(FormerActivity).filter_by(successor=name).values(successor=successor))
    owners = session.scalars(select(OwnActivity.wearer_id).filter_by(name=name)).all()
    owner_id = owners[0] if len(owners) == 1 and not activity.shared else None
    session.merge(FormerActivity(name=name, successor=successor, owner_id=owner_id))
    session.delete(activity)
    session.flush()
    mark_stale(session, _names(Day.totals, name))
    request_round(session)


def _revise_data(session: Session, name: str) -> None:
    holders = select(StoredRecording.wearer_id).where(_names(StoredRecording.labels, name))
    revising = update(Wearer).where(Wearer.id.in_(holders))
    session.execute(revising.values(data_revision=Wearer.data_revision + 1))


def _names(document: InstrumentedAttribute[object], name: str) -> ColumnElement[bool]:
    return cast(document, Text).contains(json.dumps(name), autoescape=True)
