from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from sqlalchemy.orm import Session

from actiserv_server import logs
from actiserv_server.audit.tables import AuditEntry

WEARER = "wearer"
"""The actor where wearers act for themselves. Their own name would outlast their erasure."""

_actor: ContextVar[str | None] = ContextVar("actor", default=None)


@contextmanager
def acting(name: str | None) -> Iterator[None]:
    """Put down to `name` whatever is recorded inside."""
    previous = _actor.set(name)
    try:
        yield
    finally:
        _actor.reset(previous)


def record(
    session: Session, action: str, *, wearer_id: str | None = None, **details: object
) -> None:
    """Log an action in the transaction that does it, so that neither exists without the other."""
    session.add(
        AuditEntry(
            action=action,
            actor=_actor.get(),
            wearer_id=wearer_id,
            details=details,
            request_id=logs.request_id(),
        )
    )
