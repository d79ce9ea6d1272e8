"""Telling a broker about jobs. It may lose or repeat a message; the table puts both right."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Protocol

from sqlalchemy import bindparam, select, update
from sqlalchemy.orm import Session, sessionmaker

from actiserv_server.jobs.claims import IS_READY
from actiserv_server.jobs.tables import Job, Lane
from actiserv_server.storage.base import now

_PRESUMED_LOST = timedelta(seconds=2)
_OVERDUE = timedelta(minutes=10)
_UNHEARD_SINCE = (
    select(Job.id)
    .where(Job.lane == bindparam("lane"), IS_READY)
    .where(Job.published_at.is_(None) | (Job.published_at < bindparam("since")))
    .order_by(Job.yields, Job.run_after)
    .limit(200)
)


class Broker(Protocol):
    def publish(self, lane: Lane, job_id: int) -> None: ...

    def backlog(self, lane: Lane) -> int: ...


def publish_ready(sessions: sessionmaker[Session], broker: Broker, lane: Lane) -> None:
    """Publish the jobs that are ready, and again those whose message seems lost."""
    job_ids = _unheard(sessions, lane, _PRESUMED_LOST)
    # Behind a backlog, waiting is no sign of loss, and repeats would only lengthen it.
    if job_ids and broker.backlog(lane):
        job_ids = _unheard(sessions, lane, _OVERDUE)
    for job_id in job_ids:
        # No transaction is open while the broker is asked, so a frozen one holds up no upload.
        broker.publish(lane, job_id)
        with sessions.begin() as session:
            session.connection().execute(
                update(Job).where(Job.id == job_id).values(published_at=now())
            )


def _unheard(sessions: sessionmaker[Session], lane: Lane, silence: timedelta) -> Sequence[int]:
    with sessions() as session:
        since = now() - silence
        return session.connection().scalars(_UNHEARD_SINCE, {"lane": lane, "since": since}).all()
