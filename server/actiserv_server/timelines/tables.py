import datetime as dt

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from actiserv_server.storage.base import Base, now


class TimelineBlock(Base):
    __tablename__ = "timeline_blocks"

    wearer_id: Mapped[str] = mapped_column(
        ForeignKey("wearers.id", ondelete="CASCADE"), primary_key=True
    )
    number: Mapped[int] = mapped_column(primary_key=True, autoincrement=False, index=True)
    """Blocks since 1970, of which a day has 25."""
    data: Mapped[bytes]
    """See `actiserv_core.day.packing`."""


class StaleDay(Base):
    """A day to be summed up again. A phone that pushes each second should not pay for that."""

    __tablename__ = "stale_days"

    wearer_id: Mapped[str] = mapped_column(
        ForeignKey("wearers.id", ondelete="CASCADE"), primary_key=True
    )
    date: Mapped[dt.date] = mapped_column(primary_key=True)
    marked_at: Mapped[dt.datetime] = mapped_column(default=now, index=True)
