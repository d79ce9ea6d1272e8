"""Holding a job under a lease. A worker that has lost its lease writes nothing."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import ColumnElement, bindparam, exists, func, select, update
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session, sessionmaker

from actiserv_server.jobs.tables import Job, Lane
from actiserv_server.settings import Settings
from actiserv_server.storage.base import now
from actiserv_server.storage.engine import settings_of

MOST_FAILURES = 5
_LONGEST_ERROR = 2000
_SILENCE_LIMIT = "idle_in_transaction_session_timeout"

# Built once, since idle workers ask ten times a second.
_twin = Job.__table__.alias()
_TWIN_RUNS = exists().where(
    _twin.c.state == "running", _twin.c.kind == Job.kind, _twin.c.subject == Job.subject
)
IS_READY = (
    (Job.state == "queued") & (Job.run_after <= bindparam("now", callable_=now)) & ~_TWIN_RUNS
)
"""Due, and with no job of its kind running for the same subject."""
_NEXT = (
    select(Job.id)
    .where(Job.lane == bindparam("lane"), IS_READY)
    .order_by(Job.yields, Job.run_after)
    .limit(1)
)


class LeaseLostError(Exception):
    """The job has been taken from this worker."""


@dataclass(frozen=True)
class Claim:
    id: int
    kind: str
    subject: str
    attempt: int
    settings: Settings
    sessions: sessionmaker[Session]

    def read(self) -> Session:
        return self.sessions()

    @contextmanager
    def write(self) -> Iterator[Session]:
        """One transaction, which commits only if the job is still this worker's."""
        with _transaction(self.sessions) as session:
            yield session
            session.flush()
            self._update(session, lease_until=_lease_end(session))

    def renew(self) -> None:
        with _transaction(self.sessions) as session:
            self._update(session, lease_until=_lease_end(session))

    def finish(self, result: dict[str, Any] | None) -> None:
        with _transaction(self.sessions) as session:
            self._update(
                session,
                state="done",
                result=result,
                error=None,
                lease_until=None,
                finished_at=now(),
            )

    def fail(self, error: str) -> None:
        with _transaction(self.sessions) as session:
            fail_running(session, self._is_held(), error)

    def _is_held(self) -> ColumnElement[bool]:
        return (Job.id == self.id) & (Job.attempt == self.attempt) & (Job.state == "running")

    def _update(self, session: Session, **values: object) -> None:
        if not session.connection().execute(update(Job).where(self._is_held()), values).rowcount:
            raise LeaseLostError(f"Job {self.id} is no longer held by attempt {self.attempt}.")


def next_ready(sessions: sessionmaker[Session], lane: Lane) -> int | None:
    with sessions() as session:
        return session.connection().scalar(_NEXT, {"lane": lane})


def claim(sessions: sessionmaker[Session], job_id: int, worker: str) -> Claim | None:
    """Take the job if it is ready. Of any number of workers who try, one succeeds."""
    try:
        with _transaction(sessions) as session:
            taken = session.connection().execute(
                update(Job)
                .where(Job.id == job_id, IS_READY)
                .values(state="running", attempt=Job.attempt + 1, worker=worker)
                .values(started_at=now(), lease_until=_lease_end(session))
                .returning(Job.kind, Job.subject, Job.attempt)
            )
            job = taken.first()
    except IntegrityError:
        # Its twin was claimed in the same instant.
        return None
    if job is None:
        return None
    return Claim(job_id, job.kind, job.subject, job.attempt, settings_of(session), sessions)


def fail_running(session: Session, which: ColumnElement[bool], error: str) -> None:
    """Count a failure: each job waits twice as long as before, or stops for good."""
    running = which & (Job.state == "running")
    for job in session.execute(select(Job.id, Job.attempt, Job.failures).where(running)).all():
        stops = job.failures + 1 >= MOST_FAILURES
        wait = timedelta(seconds=settings_of(session).retry_delay_s * 2**job.failures)
        session.connection().execute(
            update(Job)
            .where(Job.id == job.id, Job.attempt == job.attempt, running)
            .values(
                state="failed" if stops else "queued",
                failures=job.failures + 1,
                error=error[:_LONGEST_ERROR].replace("\0", ""),
                run_after=now() + wait,
                finished_at=now() if stops else None,
                lease_until=None,
                published_at=None,
            )
        )


def hand_back(session: Session, worker: str) -> None:
    """Queue again what a worker was running when it was stopped, through no fault of the job."""
    session.connection().execute(
        update(Job)
        .where(Job.state == "running", Job.worker == worker)
        .values(state="queued", lease_until=None, published_at=None)
    )


@contextmanager
def _transaction(sessions: sessionmaker[Session]) -> Iterator[Session]:
    """Postgres ends it if the worker falls silent, or a lost machine would keep locks for hours."""
    with sessions.begin() as session:
        if session.get_bind().dialect.name == "postgresql":
            limit = f"{round(2000 * settings_of(session).lease_s)}ms"
            session.scalar(select(func.set_config(_SILENCE_LIMIT, limit, True)))
        yield session


def _lease_end(session: Session) -> datetime:
    return now() + timedelta(seconds=settings_of(session).lease_s)
