from sqlalchemy import func, select
from sqlalchemy.orm import Session

from actiserv._families import classifier_type
from actiserv_server.audit.service import record
from actiserv_server.jobs.queue import count_jobs
from actiserv_server.recordings.tables import StoredRecording
from actiserv_server.service.schemas import JobCounts, Status, Training
from actiserv_server.service.tables import Service
from actiserv_server.service.training import request_round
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


def training_settings(session: Session) -> Training:
    service = session.scalars(select(Service)).one()
    return Training(family=service.family, max_features=service.max_features)


def set_training(session: Session, training: Training) -> None:
    """Rebuild the population so. Personal models follow as their devices sync."""
    classifier_type(training.family)
    service = session.scalars(select(Service)).one()
    service.family, service.max_features = training.family, training.max_features
    record(session, "set_training", **training.model_dump())
    session.flush()
    request_round(session, at_once=True)


def start_round(session: Session) -> int:
    record(session, "start_round")
    return request_round(session, at_once=True)
