from datetime import datetime, timedelta, timezone

import numpy as np
from sqlalchemy import ForeignKey, String, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from actiserv import Recording
from actiserv_core.signal.grid import HOP_S, RATE_HZ, Profile, axes_of, from_counts
from actiserv_server.storage.base import IDS_NEVER_RETURN, Base, BigId, now


class WearPiece(Base):
    """Up to 20 s of motion with no gap and no label."""

    __tablename__ = "wear_pieces"
    __table_args__ = (UniqueConstraint("wearer_id", "key"), IDS_NEVER_RETURN)

    id: Mapped[int] = mapped_column(BigId, primary_key=True)
    wearer_id: Mapped[str] = mapped_column(ForeignKey("wearers.id", ondelete="CASCADE"))
    key: Mapped[str]
    """A digest of its time and its first window, so that a repeat is kept once."""
    started_at: Mapped[datetime]
    utc_offset_s: Mapped[int]
    sensors: Mapped[Profile] = mapped_column(String)
    kind: Mapped[int]
    """Pieces of one kind are about as vigorous, and have the same side up."""
    window_count: Mapped[int]
    created_at: Mapped[datetime] = mapped_column(default=now)
    counts: Mapped[bytes] = mapped_column(deferred=True)
    """Little-endian int16 at 50 Hz, shaped (samples, axes)."""

    @property
    def local_start(self) -> datetime:
        return self.started_at.astimezone(timezone(timedelta(seconds=self.utc_offset_s)))

    @property
    def next_window_at(self) -> datetime:
        return self.started_at + timedelta(seconds=self.window_count * HOP_S)

    @property
    def recording(self) -> Recording:
        counts = np.frombuffer(self.counts, "<i2").reshape(-1, axes_of(self.sensors))
        time_s = np.arange(len(counts)) / RATE_HZ
        return Recording(time_s, from_counts(counts), self.sensors != "linear")
