from datetime import datetime

from sqlalchemy import JSON, BigInteger, ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column

from actiserv_server.storage.base import Base, now


class LiveBatch(Base):
    """The motion in one pushed message, kept while its neighbours may still arrive."""

    __tablename__ = "live_batches"
    __table_args__ = (Index(None, "wearer_id", "last_s"),)

    wearer_id: Mapped[str] = mapped_column(
        ForeignKey("wearers.id", ondelete="CASCADE"), primary_key=True
    )
    sha256: Mapped[str] = mapped_column(primary_key=True)
    stream: Mapped[str]
    """A digest of the id that the app gives one run."""
    number: Mapped[int] = mapped_column(BigInteger)
    android: Mapped[bool]
    first_s: Mapped[float]
    last_s: Mapped[float]
    received_at: Mapped[datetime] = mapped_column(default=now, index=True)
    readings: Mapped[bytes]
    """Rows of `readings.ROW`."""
    placement: Mapped[list[int] | None] = mapped_column(JSON(none_as_null=True))
    """What the recogniser then remembered of a leg, for the next message to go on from."""
