from datetime import datetime

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from actiserv_server.storage.base import Base, now


class Activity(Base):
    __tablename__ = "activities"

    name: Mapped[str] = mapped_column(primary_key=True)
    context: Mapped[str | None]
    """An operator's choice. Without one, training finds the context from the data."""
    shared: Mapped[bool] = mapped_column(default=True)
    """If not, only its owners see it, and no shared set learns it."""
    added_by: Mapped[str | None] = mapped_column(
        ForeignKey("wearers.id", ondelete="SET NULL"), index=True
    )
    created_at: Mapped[datetime] = mapped_column(default=now)


class OwnActivity(Base):
    """Wearers who type the same name each own it, and learn nothing of one another."""

    __tablename__ = "own_activities"

    wearer_id: Mapped[str] = mapped_column(
        ForeignKey("wearers.id", ondelete="CASCADE"), primary_key=True
    )
    name: Mapped[str] = mapped_column(
        ForeignKey(Activity.name, ondelete="CASCADE"), primary_key=True
    )


class FormerActivity(Base):
    """A name that timelines, outboxes and older models may still use."""

    __tablename__ = "former_activities"

    name: Mapped[str] = mapped_column(primary_key=True)
    successor: Mapped[str | None]
    """None if it was removed."""
    owner_id: Mapped[str | None] = mapped_column(ForeignKey("wearers.id", ondelete="CASCADE"))
    """Set if it was one wearer's alone, so that it is erased with them."""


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
