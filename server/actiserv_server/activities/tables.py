from datetime import datetime

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from actiserv_server.storage.base import Base, now


class Activity(Base):
    __tablename__ = "activities"

    name: Mapped[str] = mapped_column(primary_key=True)
    context: Mapped[str | None]
    """An operator's choice. Without one, training finds the context from the data."""
    added_by: Mapped[str | None] = mapped_column(
        ForeignKey("wearers.id", ondelete="SET NULL"), index=True
    )
    created_at: Mapped[datetime] = mapped_column(default=now)


class Transition(Base):
    __tablename__ = "transitions"

    source: Mapped[str] = mapped_column(
        ForeignKey(Activity.name, ondelete="CASCADE"), primary_key=True
    )
    target: Mapped[str] = mapped_column(
        ForeignKey(Activity.name, ondelete="CASCADE"), primary_key=True
    )
    weight: Mapped[float]
    """Multiplies the usual chance of this change; 0 forbids it."""
