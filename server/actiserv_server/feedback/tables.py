from datetime import datetime

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from actiserv_server.storage.base import IDS_NEVER_RETURN, Base, BigId, now


class Correction(Base):
    """What a model had answered for a window. The window and its true label are a recording."""

    __tablename__ = "corrections"

    recording_id: Mapped[int] = mapped_column(
        BigId, ForeignKey("recordings.id", ondelete="CASCADE"), primary_key=True
    )
    wearer_id: Mapped[str] = mapped_column(index=True)
    activity: Mapped[str]
    answered: Mapped[str | None]
    model: Mapped[str | None]
    created_at: Mapped[datetime] = mapped_column(default=now)


class Report(Base):
    __tablename__ = "reports"
    __table_args__ = (UniqueConstraint("wearer_id", "key"), IDS_NEVER_RETURN)

    id: Mapped[int] = mapped_column(BigId, primary_key=True)
    wearer_id: Mapped[str] = mapped_column(ForeignKey("wearers.id", ondelete="CASCADE"))
    key: Mapped[str]
    works: Mapped[bool]
    note: Mapped[str]
    release_number: Mapped[int]
    created_at: Mapped[datetime] = mapped_column(default=now)
