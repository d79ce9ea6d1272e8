"""The operator's say over what rounds train, and when."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from actiserv_core.families import classifier_type
from actiserv_server.audit.service import record
from actiserv_server.installation.locks import lock_community
from actiserv_server.installation.tables import Service
from actiserv_server.jobs.training import request_round
from actiserv_server.operations.schemas import Training


def training_settings(session: Session) -> Training:
    service = session.scalars(select(Service)).one()
    return Training(family=service.family, max_features=service.max_features)


def set_training(session: Session, training: Training) -> None:
    """Rebuild the population so. Personal models follow as their devices sync."""
    classifier_type(training.family)
    lock_community(session)
    service = session.scalars(select(Service)).one()
    service.family, service.max_features = training.family, training.max_features
    record(session, "set_training", **training.model_dump())
    session.flush()
    request_round(session, at_once=True)


def start_round(session: Session) -> int:
    record(session, "start_round")
    return request_round(session, at_once=True)
