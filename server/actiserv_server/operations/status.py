"""The totals that say how a service is doing."""

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from actiserv_server.jobs.queue import count_jobs
from actiserv_server.operations.schemas import JobCounts, Status
from actiserv_server.recordings.tables import StoredRecording
from actiserv_server.sets.tables import ModuleSet
from actiserv_server.wearers.tables import Wearer


def status(session: Session) -> Status:
    recordings, windows, labelled_s, suspects = session.execute(
        select(
            func.count(),
            func.sum(StoredRecording.window_count),
            func.sum(StoredRecording.labelled_s),
            func.count().filter(StoredRecording.state == "suspect"),
        )
    ).one()
    in_population = ModuleSet.state == "active", ModuleSet.kind.in_(("base", "subset"))
    return Status(
        wearers=session.scalars(select(func.count(Wearer.id))).one(),
        recordings=recordings,
        windows=windows or 0,
        labelled_minutes=round((labelled_s or 0) / 60, 2),
        suspects=suspects,
        sets=session.scalars(select(func.count(ModuleSet.id)).where(*in_population)).one(),
        jobs=JobCounts.model_validate(count_jobs(session)),
    )
