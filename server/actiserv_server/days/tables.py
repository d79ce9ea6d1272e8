import datetime as dt
from typing import Any

from sqlalchemy import JSON, BigInteger, ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column

from actiserv_server.storage.base import Base


class Day(Base):
    """Made from the timeline. One that has lost all its hops stays, for the feed to say so."""

    __tablename__ = "days"
    __table_args__ = (Index(None, "date", "wearer_id"),)

    wearer_id: Mapped[str] = mapped_column(
        ForeignKey("wearers.id", ondelete="CASCADE"), primary_key=True
    )
    date: Mapped[dt.date] = mapped_column(primary_key=True)
    revision: Mapped[int] = mapped_column(BigInteger, index=True)
    """When its bouts last changed."""
    valid: Mapped[bool]
    recorded_min: Mapped[float]
    worn_min: Mapped[float]
    totals: Mapped[dict[str, Any]] = mapped_column(JSON)
    bouts: Mapped[bytes] = mapped_column(deferred=True)
    """See `ledger`."""


RECORDED = Day.recorded_min > 0


class Reckoning(Base):
    """One row: how days are summed up, and the newest revision."""

    __tablename__ = "reckoning"

    id: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    revision: Mapped[int] = mapped_column(BigInteger)
    valid_day_h: Mapped[float]
    intensity_mg: Mapped[list[float]] = mapped_column(JSON)
