from datetime import datetime
from typing import Literal, NotRequired, TypeAlias, TypedDict

from sqlalchemy import JSON, ForeignKey, Index, String, UniqueConstraint, false
from sqlalchemy.orm import Mapped, mapped_column

from actiserv_core.signal.grid import Profile
from actiserv_core.signal.recording import Span
from actiserv_server.storage.base import IDS_NEVER_RETURN, Base, BigId, now

Source: TypeAlias = Literal["device", "correction", "import"]
State: TypeAlias = Literal["new", "accepted", "suspect", "approved", "quarantined"]
"""The audit turns `new` into `accepted` or `suspect`; only an operator sets the other two."""

USABLE: tuple[State, ...] = ("accepted", "approved")


class Label(TypedDict):
    activity: str
    start_s: float
    end_s: float


class Suspicion(TypedDict):
    activity: str
    looks_like: str
    share: float
    spans: NotRequired[list[tuple[float, float]]]


class StoredRecording(Base):
    __tablename__ = "recordings"
    __table_args__ = (UniqueConstraint("wearer_id", "key"), IDS_NEVER_RETURN)

    id: Mapped[int] = mapped_column(BigId, primary_key=True)
    wearer_id: Mapped[str] = mapped_column(ForeignKey("wearers.id", ondelete="CASCADE"))
    key: Mapped[str]
    """The id that the sender chose."""
    sha256: Mapped[str]
    """Of the signal and the labels as sent, whatever an operator changed since."""
    name: Mapped[str]
    source: Mapped[Source] = mapped_column(String)
    visit: Mapped[int]
    sensors: Mapped[Profile] = mapped_column(String)
    duration_s: Mapped[float]
    rate_hz: Mapped[float]
    end_s: Mapped[float]
    labels: Mapped[list[Label]] = mapped_column(JSON)
    labelled_s: Mapped[float]
    state: Mapped[State] = mapped_column(String, index=True)
    suspicions: Mapped[list[Suspicion]] = mapped_column(JSON, default=list)
    partly_used: Mapped[bool] = mapped_column(default=False, server_default=false())
    """It is a suspect, and its windows outside the suspicions' spans are trained on."""
    feature_version: Mapped[int] = mapped_column(default=0, index=True)
    """Of its windows' feature vectors; 0 while its windows have yet to be cut."""
    window_count: Mapped[int] = mapped_column(default=0)
    created_at: Mapped[datetime] = mapped_column(default=now)
    # Last, so that SQLite reads the other columns without walking through it.
    signal: Mapped[bytes] = mapped_column(deferred=True)

    @property
    def is_used(self) -> bool:
        return self.state in USABLE or self.partly_used

    @property
    def spans(self) -> list[Span]:
        return [Span(**label) for label in self.labels]


class Window(Base):
    __tablename__ = "windows"
    __table_args__ = (Index(None, "wearer_id", "activity", "recording_id", "id"),)

    id: Mapped[int] = mapped_column(BigId, primary_key=True)
    recording_id: Mapped[int] = mapped_column(
        BigId, ForeignKey(StoredRecording.id, ondelete="CASCADE"), index=True
    )
    wearer_id: Mapped[str]
    activity: Mapped[str]
    start_s: Mapped[float]
    counts: Mapped[bytes] = mapped_column(deferred=True)
    """Little-endian int16, shaped (128, axes)."""
    features: Mapped[bytes] = mapped_column(deferred=True)
    """Little-endian int16, for the recording's own profile."""
