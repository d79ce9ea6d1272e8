"""What is left behind: lapsed leases, workers that are gone, and old jobs."""

from datetime import timedelta

from sqlalchemy import delete
from sqlalchemy.orm import Session

from actiserv_server.jobs.claims import fail_running
from actiserv_server.jobs.tables import Job, Worker
from actiserv_server.storage.base import now

_KEEP_JOBS = timedelta(days=30)
_KEEP_WORKERS = timedelta(minutes=10)


def requeue_lapsed(session: Session) -> None:
    """A lapse counts as a failure, so that a job which kills its worker stops too."""
    fail_running(
        session,
        Job.lease_until < now(),
        "Its worker stopped renewing the lease: it was killed, or lost the database.",
    )


def forget_the_past(session: Session) -> None:
    connection = session.connection()
    connection.execute(delete(Worker).where(Worker.seen_at < now() - _KEEP_WORKERS))
    connection.execute(delete(Job).where(Job.state == "done", Job.finished_at < now() - _KEEP_JOBS))
