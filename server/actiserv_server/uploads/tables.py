from datetime import datetime
from typing import Any, Literal, TypeAlias

from sqlalchemy import JSON, ForeignKey, ForeignKeyConstraint, String
from sqlalchemy.orm import Mapped, mapped_column

from actiserv_server.storage.base import Base, now

FileState: TypeAlias = Literal["waiting", "done", "failed"]


class WearFile(Base):
    """A file with no label, on its way to the wearer's timeline."""

    __tablename__ = "wear_files"

    wearer_id: Mapped[str] = mapped_column(
        ForeignKey("wearers.id", ondelete="CASCADE"), primary_key=True
    )
    key: Mapped[str] = mapped_column(primary_key=True)
    sha256: Mapped[str]
    name: Mapped[str]
    format: Mapped[str]
    asked: Mapped[dict[str, Any]] = mapped_column(JSON)
    """The upload's query."""
    state: Mapped[FileState] = mapped_column(String, default="waiting")
    progress: Mapped[float] = mapped_column(default=0.0)
    duration_s: Mapped[float | None]
    warnings: Mapped[list[str]] = mapped_column(JSON, default=list)
    error: Mapped[str | None]
    created_at: Mapped[datetime] = mapped_column(default=now)


class FilePart(Base):
    """A file waits in the database, which is all that a worker shares with the API."""

    __tablename__ = "file_parts"
    __table_args__ = (
        ForeignKeyConstraint(
            ["wearer_id", "key"], [WearFile.wearer_id, WearFile.key], ondelete="CASCADE"
        ),
    )

    wearer_id: Mapped[str] = mapped_column(primary_key=True)
    key: Mapped[str] = mapped_column(primary_key=True)
    number: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    data: Mapped[bytes]
