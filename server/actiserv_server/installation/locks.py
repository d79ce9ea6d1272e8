"""The lock on the whole community. Take it before a wearer's."""

from sqlalchemy import update
from sqlalchemy.orm import Session

from actiserv_server.installation.tables import Service


def lock_community(session: Session) -> None:
    """Needed to add or retire community sets, so that none is made from withdrawn data."""
    session.execute(update(Service).values(family=Service.family))
