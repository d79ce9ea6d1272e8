"""Taking sets out of use, and out of the hands of those who hold them."""

from sqlalchemy import delete, exists, select, update
from sqlalchemy.orm import Session, aliased

from actiserv_server.audit.service import record
from actiserv_server.errors import ConflictError
from actiserv_server.installation.locks import lock_community
from actiserv_server.jobs.training import request_round
from actiserv_server.releases.recovery import reissue
from actiserv_server.releases.tables import Release
from actiserv_server.sets.population import find_set
from actiserv_server.sets.tables import ModuleSet, SetWearer

_REMEMBERED_SETS = 200
_UNSYNCED = {"synchronize_session": False}


def retire_set(session: Session, set_id: int) -> ModuleSet:
    """Its holders are trained again, and a round fills its place."""
    lock_community(session)
    module_set = find_set(session, set_id)
    if module_set.kind == "starter":
        raise ConflictError("A starter is the last resort, and cannot be retired.", code="starter")
    if module_set.state != "retired":
        withdraw_set(session, module_set)
        record(session, "retire_set", wearer_id=module_set.owner_id, set=set_id)
        if module_set.kind != "personal":
            request_round(session, at_once=True)
        reissue(session)
    return module_set


def withdraw_set(session: Session, module_set: ModuleSet) -> None:
    module_set.state = "retired"
    session.execute(update(Release).filter_by(set_id=module_set.id).values(withdrawn=True))


def destroy_sets_made_with(session: Session, wearer_id: str) -> bool:
    """Destroy every set and mask that the wearer's share of the community went into.

    That reaches the sets trained on their data, those checked against it, and all that were
    derived from either. Returns whether there were any.
    """
    direct = select(SetWearer.set_id.label("id")).join(ModuleSet)
    direct = direct.where(SetWearer.wearer_id == wearer_id, ModuleSet.kind != "personal")
    made = direct.cte(recursive=True, nesting=True)
    heir = aliased(ModuleSet)
    made = made.union(
        select(heir.id).join(made, (heir.base_id == made.c.id) | (heir.parent_id == made.c.id))
    )
    ids = select(made.c.id)
    releases = update(Release).where(Release.set_id.in_(ids) | Release.base_id.in_(ids))
    session.execute(releases.values(withdrawn=True, mask=None), execution_options=_UNSYNCED)
    sets = update(ModuleSet).where(ModuleSet.id.in_(ids), ModuleSet.data.is_not(None))
    sets = sets.values(state="retired", data=None, contexts={}).returning(ModuleSet.id)
    return bool(session.scalars(sets, execution_options=_UNSYNCED).all())


def forget_old_sets(session: Session) -> None:
    """Delete sets that nothing refers to, but for the latest, which record what has been tried."""
    heir = aliased(ModuleSet)
    unused = select(ModuleSet.id).where(
        ModuleSet.state.in_(("replaced", "retired")),
        ModuleSet.kind != "personal",
        ~ModuleSet.frozen,
        ~exists().where(Release.set_id == ModuleSet.id),
        ~exists().where(Release.base_id == ModuleSet.id),
        ~exists().where(heir.base_id == ModuleSet.id),
        ~exists().where(heir.parent_id == ModuleSet.id),
    )
    old = session.scalars(unused.order_by(ModuleSet.id.desc()).offset(_REMEMBERED_SETS)).all()
    session.execute(delete(ModuleSet).where(ModuleSet.id.in_(old)))
