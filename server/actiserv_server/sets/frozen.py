"""The sets that everyone runs while a study is frozen."""

from sqlalchemy import bindparam, select
from sqlalchemy.orm import Session

from actiserv_core.signal.grid import Profile
from actiserv_server.audit.service import acting, record
from actiserv_server.sets.population import base_of, is_being_rebuilt
from actiserv_server.sets.tables import ModuleSet

_FROZEN = select(ModuleSet).where(ModuleSet.frozen, ModuleSet.sensors == bindparam("sensors"))


def frozen_set(session: Session, sensors: Profile) -> ModuleSet | None:
    """None unless frozen. A withdrawal outranks a freeze, which passes to the rebuilt base."""
    frozen = session.scalar(_FROZEN, {"sensors": sensors})
    if frozen is None or frozen.state != "retired":
        return frozen
    base = base_of(session, sensors)
    if not is_being_rebuilt(session, base):
        frozen.frozen, base.frozen = False, True
        with acting(None):
            record(session, "replace_frozen_set", was=frozen.id, set=base.id)
    return base


def shared_set(session: Session, sensors: Profile) -> ModuleSet:
    """What serves a wearer who has no model of their own."""
    return frozen_set(session, sensors) or base_of(session, sensors)
