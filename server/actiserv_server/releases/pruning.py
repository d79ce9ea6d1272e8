"""Forgetting a wearer's old releases and outcomes, and the personal sets that only those used."""

from datetime import datetime, timedelta

from sqlalchemy import delete, exists, func, select, union, update
from sqlalchemy.orm import Session, aliased, sessionmaker

from actiserv_server.releases.tables import Outcome, Release
from actiserv_server.sets.tables import ModuleSet
from actiserv_server.storage.base import now
from actiserv_server.storage.engine import settings_of
from actiserv_server.wearers.locks import lock_wearer

KEPT = 10
"""So many of the latest stay however old they are. The release in force is always the latest."""

_HISTORIES = ((Release, Release.number), (Outcome, Outcome.id))


def prune(sessions: sessionmaker[Session]) -> None:
    """A transaction for each wearer, so that nobody waits long for a lock."""
    with sessions() as session:
        before = now() - timedelta(days=settings_of(session).history_days)
        overgrown = [
            select(table.wearer_id)
            .group_by(table.wearer_id)
            .having(func.count() > KEPT, func.min(table.created_at) < before)
            for table, _ in _HISTORIES
        ]
        wearer_ids = session.scalars(union(*overgrown)).all()
    for wearer_id in wearer_ids:
        with sessions.begin() as session:
            if lock_wearer(session, wearer_id):
                _forget_history(session, wearer_id, before)
                _forget_sets(session, wearer_id)


def _forget_history(session: Session, wearer_id: str, before: datetime) -> None:
    for table, order in _HISTORIES:
        own = table.wearer_id == wearer_id
        latest = session.scalars(select(order).where(own).order_by(order.desc()).limit(KEPT)).all()
        old = delete(table).where(own, order.not_in(latest), table.created_at < before)
        session.connection().execute(old)


def _forget_sets(session: Session, wearer_id: str) -> None:
    unused = (ModuleSet.owner_id == wearer_id) & ~exists().where(Release.set_id == ModuleSet.id)
    heir = aliased(ModuleSet)
    heirless = delete(ModuleSet).where(unused, ~exists().where(heir.parent_id == ModuleSet.id))
    connection = session.connection()
    while connection.execute(heirless).rowcount:
        pass
    # The row of an ancestor stays: a withdrawal finds the sets that it must destroy through it.
    ancestors = update(ModuleSet).where(unused, ModuleSet.data.is_not(None))
    connection.execute(ancestors.values(state="retired", data=None))
