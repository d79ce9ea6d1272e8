"""Telling a broker about jobs. It may lose or repeat a message; the table puts both right."""

from datetime import timedelta
from typing import Protocol

from sqlalchemy import select, update
from sqlalchemy.orm import Session, sessionmaker

from actiserv_server.jobs.claims import is_ready
from actiserv_server.jobs.tables import Job, Lane
from actiserv_server.storage.base import now

_BATCH = 200
_PRESUMED_LOST = timedelta(seconds=2)
_OVERDUE = timedelta(minutes=10)


class Broker(Protocol):
    def publish(self, lane: Lane, job_id: int) -> None: ...

    def backlog(self, lane: Lane) -> int: ...


def publish_ready(sessions: sessionmaker[Session], broker: Broker, lane: Lane) -> None:
    """Publish the jobs that are ready, and again those whose message seems lost."""
    with sessions() as session:
        stale = Job.published_at.is_(None) | (Job.published_at < now() - _PRESUMED_LOST)
        waiting = select(Job.id).where(Job.lane == lane, is_ready(), stale)
        if session.scalar(waiting.limit(1)) is None:
            return
        # Behind a backlog, waiting is no sign of loss, and repeats would only lengthen it.
        if broker.backlog(lane):
            waiting = waiting.where(
                Job.published_at.is_(None) | (Job.published_at < now() - _OVERDUE)
            )
        job_ids = session.scalars(waiting.order_by(Job.run_after).limit(_BATCH)).all()
    for job_id in job_ids:
        # No transaction is open while the broker is asked, so a frozen one holds up no upload.
        broker.publish(lane, job_id)
        with sessions.begin() as session:
            session.connection().execute(
                update(Job).where(Job.id == job_id).values(published_at=now())
            )
