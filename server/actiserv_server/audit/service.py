from sqlalchemy.orm import Session

from actiserv_server import logs
from actiserv_server.audit.tables import AuditEntry


def record(
    session: Session, action: str, *, wearer_id: str | None = None, **details: object
) -> None:
    """Log an action in the transaction that does it, so that neither exists without the other."""
    session.add(
        AuditEntry(
            action=action, wearer_id=wearer_id, details=details, request_id=logs.request_id()
        )
    )
