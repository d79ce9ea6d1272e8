from datetime import datetime
from typing import Any

from sqlalchemy import JSON, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from actiserv_server.storage.base import IDS_NEVER_RETURN, Base, BigId, now


class AuditEntry(Base):
    __tablename__ = "audit_entries"
    __table_args__ = IDS_NEVER_RETURN

    id: Mapped[int] = mapped_column(BigId, primary_key=True)
    action: Mapped[str]
    actor: Mapped[str | None]
    wearer_id: Mapped[str | None] = mapped_column(
        ForeignKey("wearers.id", ondelete="SET NULL"), index=True
    )
    details: Mapped[dict[str, Any]] = mapped_column(JSON)
    request_id: Mapped[str | None]
    created_at: Mapped[datetime] = mapped_column(default=now)
