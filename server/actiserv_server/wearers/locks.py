"""Locks last until the transaction ends. Take them in this order: community, wearer, jobs."""

from sqlalchemy import update
from sqlalchemy.orm import Session

from actiserv_server.installation.locks import share_community
from actiserv_server.wearers.tables import Wearer


def lock_wearer(session: Session, wearer_id: str) -> Wearer | None:
    """The wearer as they are now, or None if erased. No set is retired while this is held."""
    share_community(session)
    # A write, since SQLite has no other way to lock.
    touch = update(Wearer).where(Wearer.id == wearer_id).values(pinned=Wearer.pinned)
    session.execute(touch, execution_options={"synchronize_session": False})
    session.expire_all()
    return session.get(Wearer, wearer_id)
