from datetime import datetime
from typing import Any, Literal, TypeAlias, get_args

from sqlalchemy import JSON, Index, String, text
from sqlalchemy.orm import Mapped, mapped_column

from actiserv_server.storage.base import IDS_NEVER_RETURN, Base, BigId, now

State: TypeAlias = Literal["queued", "running", "done", "failed"]
STATES: tuple[State, ...] = get_args(State)

# Each lane has processes of its own, so a wearer who is waiting never queues behind a round.
Lane: TypeAlias = Literal["personal", "global"]
LANES: tuple[Lane, ...] = get_args(Lane)

Role: TypeAlias = Lane | Literal["scheduler"]


def _one_per_subject(name: str, condition: str) -> Index:
    where = text(condition)
    return Index(name, "kind", "subject", unique=True, sqlite_where=where, postgresql_where=where)


class Job(Base):
    __tablename__ = "jobs"
    __table_args__ = (
        Index(None, "state", "lane", "run_after"),
        Index(None, "subject", "state"),
        _one_per_subject("uq_jobs_fresh", "attempt = 0"),
        _one_per_subject("uq_jobs_running", "state = 'running'"),
        IDS_NEVER_RETURN,
    )

    id: Mapped[int] = mapped_column(BigId, primary_key=True)
    kind: Mapped[str]
    subject: Mapped[str]
    """Whom it is for, if anyone. They may be gone by the time it runs."""
    lane: Mapped[Lane] = mapped_column(String)
    yields: Mapped[bool] = mapped_column(default=False)
    """Nobody is waiting for it, so the other jobs of its lane go first."""
    state: Mapped[State] = mapped_column(String, default="queued")
    attempt: Mapped[int] = mapped_column(default=0)
    """Rises with every claim. Only the holder of the latest attempt may write."""
    failures: Mapped[int] = mapped_column(default=0)
    run_after: Mapped[datetime] = mapped_column(default=now)
    lease_until: Mapped[datetime | None]
    published_at: Mapped[datetime | None]
    worker: Mapped[str | None]
    error: Mapped[str | None]
    result: Mapped[dict[str, Any] | None] = mapped_column(JSON(none_as_null=True))
    created_at: Mapped[datetime] = mapped_column(default=now)
    started_at: Mapped[datetime | None]
    finished_at: Mapped[datetime | None]


class Worker(Base):
    """A process that runs or schedules jobs, and when it was last known to be alive."""

    __tablename__ = "workers"

    name: Mapped[str] = mapped_column(primary_key=True)
    role: Mapped[Role] = mapped_column(String)
    seen_at: Mapped[datetime]
