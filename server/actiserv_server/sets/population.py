"""The sets that are in use, and adding to them."""

import hashlib
from collections.abc import Mapping

from sqlalchemy import bindparam, select, update
from sqlalchemy.orm import Session

from actiserv import Model
from actiserv_core.signal.grid import Profile
from actiserv_server.errors import NotFoundError
from actiserv_server.jobs.training import round_is_pending
from actiserv_server.sets.tables import Kind, ModuleSet, SetWearer

_ACTIVE = select(ModuleSet).where(
    ModuleSet.state == "active", ModuleSet.sensors == bindparam("sensors")
)
# "base" sorts before "starter" and "subset".
_BASE = _ACTIVE.where(ModuleSet.kind.in_(("base", "starter"))).order_by(ModuleSet.kind)
_POPULATION = _ACTIVE.where(ModuleSet.kind.in_(("base", "subset"))).order_by(
    ModuleSet.kind, ModuleSet.id
)


def base_of(session: Session, sensors: Profile) -> ModuleSet:
    """The set of everyone, or the starter until there is one."""
    return session.scalars(_BASE, {"sensors": sensors}).all()[0]


def population_of(session: Session, sensors: Profile) -> list[ModuleSet]:
    """The community's sets, with the base first."""
    return list(session.scalars(_POPULATION, {"sensors": sensors}))


def is_being_rebuilt(session: Session, base: ModuleSet) -> bool:
    """Whether the starter is only standing in for a retired base, until a round has run."""
    retired = select(ModuleSet.id).filter_by(state="retired", sensors=base.sensors, kind="base")
    return (
        base.kind == "starter"
        and session.scalar(retired.limit(1)) is not None
        and round_is_pending(session)
    )


def find_set(session: Session, set_id: int) -> ModuleSet:
    if (module_set := session.get(ModuleSet, set_id)) is None:
        raise NotFoundError(f"There is no set {set_id}.")
    return module_set


def bytes_of(module_set: ModuleSet) -> bytes:
    if module_set.data is None:
        raise NotFoundError("The set was destroyed when a wearer withdrew.", code="withdrawn")
    return module_set.data


def sha256_of(model: Model) -> str:
    return hashlib.sha256(model.set_bytes).hexdigest()


def wearers_of(session: Session, set_id: int) -> dict[str, int]:
    """Those whose data made a set, each with the revision that their data then had."""
    rows = select(SetWearer.wearer_id, SetWearer.data_revision).filter_by(set_id=set_id)
    return dict(session.execute(rows).all())


def add_set(
    session: Session, model: Model, kind: Kind, wearers: Mapping[str, int], **columns: object
) -> ModuleSet:
    """Store a set. There is one starter and one base a profile, and one personal set a wearer."""
    if kind != "subset":
        earlier = update(ModuleSet).filter_by(state="active", sensors=model.sensors, kind=kind)
        earlier = earlier.filter_by(owner_id=columns.get("owner_id"))
        session.execute(earlier.values(state="replaced"))
    module_set = ModuleSet(
        sha256=sha256_of(model),
        kind=kind,
        sensors=model.sensors,
        family=model.family,
        contexts=dict(zip(model.activities, model.contexts, strict=True)),
        size_bytes=len(model.set_bytes),
        wearer_count=len(wearers),
        data=model.set_bytes,
        **columns,
    )
    session.add(module_set)
    session.flush()
    session.add_all(
        SetWearer(set_id=module_set.id, wearer_id=wearer_id, data_revision=revision)
        for wearer_id, revision in wearers.items()
    )
    return module_set
