from datetime import datetime
from typing import Literal, TypeAlias

from sqlalchemy import Index, String, text
from sqlalchemy.orm import Mapped, mapped_column

from actiserv_server.storage.base import IDS_NEVER_RETURN, Base, now

Role: TypeAlias = Literal["operator", "read-only", "app"]

_IN_USE = text("revoked_at IS NULL")


class StaffToken(Base):
    """A revoked one stays, so that the audit log's names can be looked up."""

    __tablename__ = "staff_tokens"
    __table_args__ = (
        Index(
            "uq_staff_tokens_name",
            "name",
            unique=True,
            sqlite_where=_IN_USE,
            postgresql_where=_IN_USE,
        ),
        IDS_NEVER_RETURN,
    )

    id: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str]
    role: Mapped[Role] = mapped_column(String)
    sha256: Mapped[str] = mapped_column(unique=True)
    created_at: Mapped[datetime] = mapped_column(default=now)
    revoked_at: Mapped[datetime | None]
