"""Many wearers at once, by copying the rows of one whom the real trainers have served."""

import secrets

from sqlalchemy import func, insert, select

from actiserv_server.audit.tables import AuditEntry
from actiserv_server.feedback.tables import Correction, Report
from actiserv_server.jobs.tables import Job
from actiserv_server.recordings.tables import StoredRecording
from actiserv_server.releases.tables import Outcome, Release
from actiserv_server.sets.tables import ModuleSet, SetWearer
from actiserv_server.wearers.tables import Invite, Wearer


def copy_wearer(sessions, wearer_id, count):
    """With all that a page reads: everything but their windows and tokens."""
    with sessions.begin() as session:
        first = session.scalar(select(func.count()).select_from(Wearer))
        shared = select(ModuleSet.id).where(ModuleSet.kind.in_(("base", "subset")))
        for number in range(first, first + count):
            _copy_one(session, wearer_id, f"copy-{number:05}", session.scalars(shared).all())


def lengthen_history(sessions, wearer_id, count):
    """Repeat their recordings, checks, reports and release, `count` times."""

    def own(table):
        return table.wearer_id == wearer_id

    with sessions.begin() as session:
        wearer = session.get_one(Wearer, wearer_id)
        originals = {
            table: table.id.in_(session.scalars(select(table.id).where(own(table))).all())
            for table in (StoredRecording, Outcome, Report)
        }
        in_force = own(Release) & (Release.number == wearer.release_number)
        for _ in range(count):
            recordings = copy_rows(session, StoredRecording, originals[StoredRecording], key=_key)
            _copy_corrections(session, recordings, wearer_id)
            copy_rows(session, Outcome, originals[Outcome])
            copy_rows(session, Report, originals[Report], key=_key)
            wearer.release_number += 1
            copy_rows(session, Release, in_force, number=wearer.release_number)


def copy_rows(session, table, condition, **changes):
    """Returns the copies' ids by the originals'. A change may be a function of the row."""
    stored = table.__table__
    rows = session.execute(select(stored).where(condition)).mappings().all()
    copies = [
        {name: value for name, value in row.items() if name != "id"}
        | {name: new(row) if callable(new) else new for name, new in changes.items()}
        for row in rows
    ]
    adding = insert(stored).returning(*stored.primary_key, sort_by_parameter_order=True)
    added = session.scalars(adding, copies).all() if copies else []
    return {row.get("id"): new_id for row, new_id in zip(rows, added, strict=True)}


def _copy_one(session, old, new, community_sets):
    def copy(table, **changes):
        return copy_rows(session, table, table.wearer_id == old, wearer_id=new, **changes)

    copy_rows(session, Wearer, Wearer.id == old, id=new, name=new)
    _copy_corrections(session, copy(StoredRecording), new)
    sets = copy_rows(session, ModuleSet, ModuleSet.owner_id == old, owner_id=new)
    copy(Release, set_id=lambda row: sets.get(row["set_id"], row["set_id"]))
    copy(Outcome)
    copy(Report)
    copy_rows(session, Job, Job.subject == old, subject=new)
    copy_rows(session, Invite, Invite.id == 1, sha256=new, wearer_id=new)
    session.add(AuditEntry(action="train", wearer_id=new, details={}))
    session.add_all(SetWearer(set_id=one, wearer_id=new, data_revision=1) for one in community_sets)


def _copy_corrections(session, copies, wearer_id):
    changes = {"wearer_id": wearer_id, "recording_id": lambda row: copies[row["recording_id"]]}
    copy_rows(session, Correction, Correction.recording_id.in_(copies), **changes)


def _key(_row):
    return secrets.token_hex(8)
