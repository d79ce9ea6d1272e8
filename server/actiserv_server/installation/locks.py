"""The lock on the whole community. Take it before a wearer's.

On Postgres it is an advisory lock, because those queue fairly. New sharers of a row's lock pass
whoever waits to have it alone, so a few streaming phones could hold up an erasure for ever.
"""

from sqlalchemy import text, update
from sqlalchemy.orm import Session

from actiserv_server.installation.tables import Service

# The table's own number keeps services in two schemas of one database apart.
_KEY = f"'{Service.__tablename__}'::regclass::bigint"
_ALONE = text(f"SELECT pg_advisory_xact_lock({_KEY})")
_SHARED = text(f"SELECT pg_advisory_xact_lock_shared({_KEY})")


def lock_community(session: Session) -> None:
    """Needed to add or retire community sets, so that none is made from withdrawn data."""
    if session.get_bind().dialect.name == "postgresql":
        session.execute(_ALONE)
    else:
        # A write, since SQLite has no other way to lock.
        session.execute(update(Service).values(family=Service.family))


def share_community(session: Session) -> None:
    """Keep out `lock_community`. On SQLite the transaction's first write does that."""
    if session.get_bind().dialect.name == "postgresql":
        session.execute(_SHARED)
