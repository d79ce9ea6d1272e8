"""Asking for training. The server only writes job rows; the workers do the rest."""

from sqlalchemy import bindparam, select
from sqlalchemy.orm import Session

from actiserv_server.jobs.queue import enqueue
from actiserv_server.jobs.tables import Job
from actiserv_server.storage.engine import settings_of

_PENDING = select(Job.id).where(
    Job.kind == bindparam("kind"),
    Job.subject == bindparam("subject"),
    Job.state.in_(("queued", "running")),
)


def request_round(session: Session, *, at_once: bool = False) -> int:
    return enqueue(session, "global", delay_s=0 if at_once else settings_of(session).round_delay_s)


def request_personal(session: Session, wearer_id: str, *, background: bool = False) -> int:
    """`background` is for work that the wearer is not waiting for; it yields to newcomers."""
    delay_s = settings_of(session).personal_delay_s
    return enqueue(session, "personal", wearer_id, delay_s=delay_s, background=background)


def round_is_pending(session: Session) -> bool:
    return session.scalar(_PENDING, {"kind": "global", "subject": ""}) is not None


def personal_is_pending(session: Session, wearer_id: str) -> bool:
    return session.scalar(_PENDING, {"kind": "personal", "subject": wearer_id}) is not None
