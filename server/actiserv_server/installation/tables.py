from datetime import datetime

from sqlalchemy import JSON
from sqlalchemy.orm import Mapped, mapped_column

from actiserv_server.storage.base import Base, now


class Service(Base):
    """One row, so that every process and every backup has the same."""

    __tablename__ = "service"

    id: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    signing_key: Mapped[bytes]
    family: Mapped[str] = mapped_column(default="rules")
    max_features: Mapped[int | None]
    recognised: Mapped[list[str] | None] = mapped_column(JSON(none_as_null=True))
    """An operator's choice of activities for the shared sets."""
    round_at: Mapped[datetime | None]
    """When the last round began."""
    round_labelled_s: Mapped[float | None]
    """How much the community had labelled then."""
    frozen_at: Mapped[datetime | None]
    """Since when everyone runs the same sets."""
    created_at: Mapped[datetime] = mapped_column(default=now)
