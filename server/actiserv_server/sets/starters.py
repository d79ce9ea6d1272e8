"""The sets that serve until there is a community: the package's own, or copies of them."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from actiserv import Model
from actiserv_core.signal.grid import PROFILES, Profile
from actiserv_server.activities.service import add_activities, renamed
from actiserv_server.sets.population import add_set, sha256_of
from actiserv_server.sets.tables import ModuleSet


def install_starters(session: Session) -> bool:
    """Store this version's starters, and say whether any was new."""
    active = session.scalars(select(ModuleSet).filter_by(state="active", kind="starter")).all()
    present = {session.get_one(ModuleSet, each.parent_id or each.id).sha256 for each in active}
    new = [starter for starter in map(Model.starter, PROFILES) if sha256_of(starter) not in present]
    for starter in new:
        add_set(session, starter, "starter", {})
        add_activities(session, set(starter.activities).difference(renamed(session)))
    return bool(new)


def adapt_starter(session: Session, adapted: Model, *, recipe: str) -> None:
    """Put a copy that follows the operators' choices in the starter's place."""
    starter = _serving(session, adapted.sensors)
    if starter.sha256 != sha256_of(adapted):
        shipped_id = starter.parent_id or starter.id
        add_set(session, adapted, "starter", {}, parent_id=shipped_id, recipe=recipe)


def shipped_starter_id(session: Session, sensors: Profile) -> int:
    starter = _serving(session, sensors)
    return starter.parent_id or starter.id


def _serving(session: Session, sensors: Profile) -> ModuleSet:
    serving = select(ModuleSet).filter_by(state="active", kind="starter", sensors=sensors)
    return session.scalars(serving).one()
