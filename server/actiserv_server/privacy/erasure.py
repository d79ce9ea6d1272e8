"""Erasing a wearer. Every table that names one deletes or forgets them by its foreign key."""

import json

from sqlalchemy import Text, cast, delete, event, select, update
from sqlalchemy.orm import Session

from actiserv_server.activities.tables import Activity, OwnActivity
from actiserv_server.audit.service import record
from actiserv_server.audit.tables import AuditEntry
from actiserv_server.installation.locks import lock_community
from actiserv_server.jobs.tables import Job
from actiserv_server.jobs.training import request_round
from actiserv_server.recordings.tables import StoredRecording
from actiserv_server.releases.retirement import destroy_sets_made_with
from actiserv_server.storage.write_ahead import empty_write_ahead_log
from actiserv_server.wearers.service import hold_wearer
from actiserv_server.wearers.tables import Invite, Wearer


def erase(session: Session, wearer: Wearer) -> None:
    lock_community(session)
    wearer_id = wearer.id
    # The usual lock lets uploads go on, and what they add from here on would be overlooked.
    session.execute(select(Wearer.id).filter_by(id=wearer_id).with_for_update())
    hold_wearer(session, wearer)
    rebuild = destroy_sets_made_with(session, wearer_id)
    _delete_private_activities(session, wearer_id)
    session.execute(update(AuditEntry).filter_by(wearer_id=wearer_id).values(details={}))
    if wearer.external_id:
        session.execute(delete(Invite).filter_by(external_id=wearer.external_id))
    session.execute(delete(Wearer).filter_by(id=wearer_id))
    # A job that is running finds its row gone, and writes nothing more.
    session.execute(delete(Job).filter_by(subject=wearer_id))
    record(session, "erase")
    if rebuild:
        request_round(session, at_once=True)
    engine = session.get_bind().engine
    event.listen(session, "after_commit", lambda _: empty_write_ahead_log(engine), once=True)


def _delete_private_activities(session: Session, wearer_id: str) -> None:
    """A name that they typed and nobody else took up is theirs too."""
    others = select(StoredRecording.id).where(StoredRecording.wearer_id != wearer_id).limit(1)
    owned = select(OwnActivity.name)
    theirs = Activity.name.in_(owned.filter_by(wearer_id=wearer_id)) & ~Activity.shared
    typed = select(Activity.name).where(theirs | (Activity.added_by == wearer_id))
    alone = Activity.name.not_in(owned.where(OwnActivity.wearer_id != wearer_id))
    for name in session.scalars(typed.where(alone)).all():
        labelled_so = cast(StoredRecording.labels, Text).contains(json.dumps(name), autoescape=True)
        if session.scalar(others.where(labelled_so)) is None:
            session.execute(delete(Activity).filter_by(name=name))
