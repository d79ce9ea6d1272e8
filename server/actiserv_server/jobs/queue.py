"""Asking for work. Nothing here commits: a job is stored with the data that causes it, or not."""

from datetime import timedelta

from sqlalchemy import bindparam, case, func, literal_column, select, update
from sqlalchemy.orm import Session

from actiserv_server.errors import ConflictError, NotFoundError
from actiserv_server.jobs.tables import STATES, Job, Lane, State
from actiserv_server.storage.base import UtcTime, now
from actiserv_server.storage.engine import insert_if_absent

# Uploads that never pause must not put a job off for ever.
_MOST_DELAYS = 20

# Any other kind yields to these in its lane.
_URGENT = ("personal", "global", "reissue")

# Built once, since every upload needs it.
_DUE = bindparam("due", type_=UtcTime)
_WAITED_ENOUGH = (Job.created_at <= bindparam("made_by")) & (Job.run_after < _DUE)
_LATER = (
    update(Job)
    .where(Job.kind == bindparam("of_kind"), Job.subject == bindparam("for_subject"))
    # A partial index serves only a condition that is spelled out, not a parameter.
    .where(Job.attempt == literal_column("0"))
    .values(run_after=case((_WAITED_ENOUGH, Job.run_after), else_=_DUE), published_at=None)
    .returning(Job.id)
)
_LATER_BUT_FIRST = _LATER.values(yields=False)


def enqueue(
    session: Session,
    kind: str,
    subject: str = "",
    *,
    delay_s: float = 0.0,
    background: bool = False,
) -> int:
    """Have a job run once `delay_s` has passed without another call for it. Returns its id.

    `background` marks a job that nobody is waiting for. The row stays locked until the
    commit, so that no worker starts without the caller's data: call this late in a transaction.
    """
    lane: Lane = "personal" if kind == "personal" else "global"
    yields = background or kind not in _URGENT
    delay = timedelta(seconds=delay_s)
    while (job_id := _put_off(session, kind, subject, delay, yields=yields)) is None:
        insert_if_absent(
            session,
            Job,
            kind=kind,
            subject=subject,
            lane=lane,
            yields=yields,
            run_after=now() + delay,
        )
    return job_id


def hurry(session: Session, kind: str, subject: str) -> None:
    """Someone is now waiting for a job that was queued in the background."""
    queued = update(Job).filter_by(kind=kind, subject=subject, state="queued", yields=True)
    session.connection().execute(queued.values(yields=False, published_at=None))


def find_job(session: Session, job_id: int) -> Job:
    if (job := session.get(Job, job_id, populate_existing=True)) is None:
        raise NotFoundError(f"There is no job {job_id}. List the jobs.", code="no_such_job")
    return job


def retry(session: Session, job_id: int) -> Job:
    """Give a job that has stopped a new round of tries."""
    revived = session.scalar(
        update(Job)
        .where(Job.id == job_id, Job.state == "failed")
        .values(state="queued", failures=0, run_after=now(), published_at=None, finished_at=None)
        .returning(Job.id)
    )
    job = find_job(session, job_id)
    if revived is None:
        raise ConflictError(
            f"Job {job_id} is {job.state}; only a failed job can be retried.", code="not_failed"
        )
    return job


def count_jobs(session: Session) -> dict[State, int]:
    counted = session.execute(select(Job.state, func.count()).group_by(Job.state))
    return dict.fromkeys(STATES, 0) | dict(counted.all())


def _put_off(
    session: Session, kind: str, subject: str, delay: timedelta, *, yields: bool
) -> int | None:
    due = now() + delay
    times = {"due": due, "made_by": due - _MOST_DELAYS * delay}
    job_id: int | None = session.connection().scalar(
        _LATER if yields else _LATER_BUT_FIRST, {"of_kind": kind, "for_subject": subject, **times}
    )
    return job_id
