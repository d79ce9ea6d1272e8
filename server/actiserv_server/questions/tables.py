from datetime import datetime
from typing import Literal, TypeAlias

from sqlalchemy import ForeignKey, Index, String
from sqlalchemy.orm import Mapped, mapped_column

from actiserv_server.storage.base import IDS_NEVER_RETURN, Base, BigId, now

State: TypeAlias = Literal["open", "lapsed", "answered", "skipped"]
"""A lapsed one has given way to a better. A device that still shows it may answer it."""


class Question(Base):
    """It holds its own motion, since the sample of wear moves on before some are answered."""

    __tablename__ = "questions"
    __table_args__ = (Index(None, "wearer_id", "state"), IDS_NEVER_RETURN)

    id: Mapped[int] = mapped_column(BigId, primary_key=True)
    wearer_id: Mapped[str] = mapped_column(ForeignKey("wearers.id", ondelete="CASCADE"))
    state: Mapped[State] = mapped_column(String, default="open")
    rank: Mapped[int]
    guess: Mapped[str]
    window_at: Mapped[datetime]
    """When the window in the middle of its span starts."""
    reach_s: Mapped[float]
    """How far the span reaches beyond that window, either way."""
    utc_offset_s: Mapped[int]
    at_s: Mapped[float]
    """Where that window starts in `signal`."""
    created_at: Mapped[datetime] = mapped_column(default=now)
    closed_at: Mapped[datetime | None]
    signal: Mapped[bytes | None] = mapped_column(deferred=True)
    """Gone once it is answered or skipped."""
