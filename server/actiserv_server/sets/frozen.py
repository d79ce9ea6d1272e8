"""The sets that everyone runs while a study is frozen."""

from sqlalchemy import bindparam, select, update
from sqlalchemy.orm import Session

from actiserv_core.signal.grid import Profile
from actiserv_server.audit.service import acting, record
from actiserv_server.sets.population import base_of, is_being_rebuilt
from actiserv_server.sets.tables import ModuleSet

REPLACED = "replace_frozen_set"

_FROZEN = select(ModuleSet).where(ModuleSet.frozen, ModuleSet.sensors == bindparam("sensors"))


def frozen_set(session: Session, sensors: Profile) -> ModuleSet | None:
    """None unless frozen. A withdrawal outranks a freeze, which passes to the rebuilt base."""
    frozen = session.scalar(_FROZEN, {"sensors": sensors})
    if frozen is None or frozen.state != "retired":
        return frozen
    base = base_of(session, sensors)
    # Of several devices that sync at this moment, one passes the freeze on.
    passing = update(ModuleSet).filter_by(id=frozen.id, frozen=True).values(frozen=False)
    if not is_being_rebuilt(session, base) and session.scalar(passing.returning(ModuleSet.id)):
        base.frozen = True
        with acting(None):
            was, model = frozen.sha256[:12], base.sha256[:12]
            record(session, REPLACED, sensors=sensors, set=base.id, was=was, model=model)
    return base


def shared_set(session: Session, sensors: Profile) -> ModuleSet:
    """What serves a wearer who has no model of their own."""
    return frozen_set(session, sensors) or base_of(session, sensors)
