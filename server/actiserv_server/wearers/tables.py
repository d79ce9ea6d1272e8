from datetime import datetime

from sqlalchemy import JSON, ForeignKey, Index, String, UniqueConstraint, select
from sqlalchemy.orm import Mapped, column_property, mapped_column

from actiserv_core.signal.grid import Profile
from actiserv_server.installation.tables import Service
from actiserv_server.storage.base import IDS_NEVER_RETURN, Base, now

LOOSE_FILES = "uploads"
"""Stands for the study of those whose files an operator uploaded one by one."""


class Wearer(Base):
    __tablename__ = "wearers"
    __table_args__ = (UniqueConstraint("name", "study"), Index(None, "has_device", "sensors"))

    id: Mapped[str] = mapped_column(primary_key=True)
    name: Mapped[str]
    study: Mapped[str | None]
    """The study that they were imported with."""
    external_id: Mapped[str | None] = mapped_column(index=True, unique=True)
    """The operator's own."""
    timezone: Mapped[str | None]
    """For data that does not say where it was recorded."""
    consent: Mapped[bool]
    has_device: Mapped[bool]
    """Only wearers with a device get personal training as their data arrives."""
    sensors: Mapped[Profile] = mapped_column(String)
    sensors_stated: Mapped[bool] = mapped_column(default=False)
    """Until a device states its profile, the profile follows its recordings."""
    data_revision: Mapped[int] = mapped_column(default=0)
    """Rises whenever the windows that training may use change."""
    release_number: Mapped[int] = mapped_column(default=0)
    """The highest number given out. The release with this number is in force."""
    pinned: Mapped[bool] = mapped_column(default=False)
    recovering: Mapped[bool] = mapped_column(default=False)
    """Their own model was withdrawn, and the base stands in until their next personal job ends."""
    trained_base_id: Mapped[int | None]
    """The base that their last personal job started from."""
    trained_at: Mapped[datetime | None]
    dropped: Mapped[list[str] | None] = mapped_column(JSON(none_as_null=True))
    """The activities that they do not want recognised."""
    notice: Mapped[str | None]
    """What their last personal job found missing, or why it changed nothing."""
    created_at: Mapped[datetime] = mapped_column(default=now)
    seen_at: Mapped[datetime | None]
    """Their last request of any kind, or the last file uploaded for them."""
    frozen: Mapped[bool] = column_property(
        select(Service.frozen_at.is_not(None)).scalar_subquery(), deferred=True
    )

    @property
    def holds_release(self) -> bool:
        """Whether training must leave the release in force alone."""
        return (self.pinned and not self.recovering) or self.frozen


class Token(Base):
    __tablename__ = "tokens"

    sha256: Mapped[str] = mapped_column(primary_key=True)
    wearer_id: Mapped[str] = mapped_column(ForeignKey(Wearer.id, ondelete="CASCADE"), index=True)
    only_pushes: Mapped[bool] = mapped_column(default=False)
    """It stands in an address, which an app keeps and a proxy may log."""
    created_at: Mapped[datetime] = mapped_column(default=now)


class Invite(Base):
    __tablename__ = "invites"
    __table_args__ = IDS_NEVER_RETURN

    id: Mapped[int] = mapped_column(primary_key=True)
    sha256: Mapped[str] = mapped_column(unique=True)
    note: Mapped[str]
    wearer_id: Mapped[str | None] = mapped_column(
        ForeignKey(Wearer.id, ondelete="CASCADE"), index=True
    )
    """Set where the invite lets a device in as a wearer who exists already."""
    external_id: Mapped[str | None]
    timezone: Mapped[str | None]
    by_app: Mapped[bool] = mapped_column(default=False)
    most_uses: Mapped[int]
    uses: Mapped[int] = mapped_column(default=0)
    created_at: Mapped[datetime] = mapped_column(default=now)
    expires_at: Mapped[datetime]
    revoked_at: Mapped[datetime | None]
