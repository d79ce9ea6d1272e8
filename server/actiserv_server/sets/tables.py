from datetime import datetime
from typing import Literal, TypeAlias

from sqlalchemy import JSON, ForeignKey, Index, String
from sqlalchemy.orm import Mapped, mapped_column

from actiserv_core.signal.grid import Profile
from actiserv_server.storage.base import IDS_NEVER_RETURN, Base, now

Kind: TypeAlias = Literal["starter", "base", "subset", "personal"]
State: TypeAlias = Literal["active", "replaced", "retired"]
"""A replaced set has left the population but may still be run. A retired one may not."""


class ModuleSet(Base):
    __tablename__ = "module_sets"
    __table_args__ = (Index(None, "state", "sensors", "kind"), IDS_NEVER_RETURN)

    id: Mapped[int] = mapped_column(primary_key=True)
    sha256: Mapped[str] = mapped_column(index=True)
    kind: Mapped[Kind] = mapped_column(String)
    state: Mapped[State] = mapped_column(String, default="active")
    sensors: Mapped[Profile] = mapped_column(String)
    family: Mapped[str]
    contexts: Mapped[dict[str, str]] = mapped_column(JSON)
    """Each activity that it knows, with its context."""
    size_bytes: Mapped[int]
    score: Mapped[float | None]
    base_score: Mapped[float | None]
    """On the same windows: the base's score or, for a base, that of the set that it replaced."""
    wearer_count: Mapped[int]
    owner_id: Mapped[str | None] = mapped_column(
        ForeignKey("wearers.id", ondelete="CASCADE"), index=True
    )
    base_id: Mapped[int | None] = mapped_column(ForeignKey("module_sets.id"), index=True)
    """The base whose wearers' data also went into making or checking it."""
    parent_id: Mapped[int | None] = mapped_column(ForeignKey("module_sets.id"), index=True)
    """The set that a personal one, a grown base or an adapted starter was derived from."""
    recipe: Mapped[str] = mapped_column(default="")
    """A digest of the training settings."""
    frozen: Mapped[bool] = mapped_column(default=False, index=True)
    """Everyone with its sensors runs it, whatever has been trained since."""
    created_at: Mapped[datetime] = mapped_column(default=now)
    data: Mapped[bytes | None] = mapped_column(deferred=True)
    """Gone once a wearer whose data made it has withdrawn."""

    @property
    def comes_from_starter(self) -> bool:
        """For a base: it is the starter, or grew from it."""
        return self.kind == "starter" or self.parent_id is not None

    @property
    def activities(self) -> list[str]:
        return list(self.contexts)


class SetWearer(Base):
    __tablename__ = "set_wearers"

    set_id: Mapped[int] = mapped_column(
        ForeignKey(ModuleSet.id, ondelete="CASCADE"), primary_key=True
    )
    wearer_id: Mapped[str] = mapped_column(
        ForeignKey("wearers.id", ondelete="CASCADE"), primary_key=True, index=True
    )
    data_revision: Mapped[int]
