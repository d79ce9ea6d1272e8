from datetime import datetime
from typing import Literal, TypeAlias, get_args

from sqlalchemy import JSON, ForeignKey, String
from sqlalchemy.orm import Mapped, mapped_column, relationship

from actiserv_server.sets.tables import ModuleSet
from actiserv_server.storage.base import IDS_NEVER_RETURN, Base, BigId, now

Stage: TypeAlias = Literal["base", "selected", "masked", "retrained"]
STAGES: tuple[Stage, ...] = get_args(Stage)


class Release(Base):
    __tablename__ = "releases"

    wearer_id: Mapped[str] = mapped_column(
        ForeignKey("wearers.id", ondelete="CASCADE"), primary_key=True
    )
    number: Mapped[int] = mapped_column(primary_key=True)
    stage: Mapped[Stage] = mapped_column(String)
    set_id: Mapped[int] = mapped_column(ForeignKey(ModuleSet.id, ondelete="CASCADE"), index=True)
    mask: Mapped[bytes | None]
    base_id: Mapped[int] = mapped_column(ForeignKey(ModuleSet.id), index=True)
    """The base whose wearers' data shaped the mask."""
    newest_base_id: Mapped[int]
    """The base at the time of release, which a rollback deliberately does not follow."""
    accuracy: Mapped[float | None]
    """On the blocks of the wearer's data that were held back."""
    reason: Mapped[str]
    withdrawn: Mapped[bool] = mapped_column(default=False)
    """It may no longer be served or rolled back to."""
    created_at: Mapped[datetime] = mapped_column(default=now)

    module_set: Mapped[ModuleSet] = relationship(foreign_keys=set_id, lazy="joined", innerjoin=True)


class Outcome(Base):
    """One stage of one personal job, whether or not it was released."""

    __tablename__ = "outcomes"
    __table_args__ = IDS_NEVER_RETURN

    id: Mapped[int] = mapped_column(BigId, primary_key=True)
    wearer_id: Mapped[str] = mapped_column(ForeignKey("wearers.id", ondelete="CASCADE"), index=True)
    job_id: Mapped[int] = mapped_column(BigId)
    stage: Mapped[Stage] = mapped_column(String)
    release_number: Mapped[int | None]
    """None where it was held back."""
    accuracy: Mapped[float | None]
    previous_accuracy: Mapped[float | None]
    base_accuracy: Mapped[float | None]
    """All three are on the same windows: this stage, the release before it, and the base."""
    checked: Mapped[int | None]
    """How many held-back windows the stage was judged on."""
    reason: Mapped[str]
    fitness: Mapped[list[float]] = mapped_column(JSON)
    """The genetic algorithm's best, by generation."""
    confusion: Mapped[dict[str, dict[str, int]]] = mapped_column(JSON)
    """Check windows, by true activity and then by answer."""
    created_at: Mapped[datetime] = mapped_column(default=now)
