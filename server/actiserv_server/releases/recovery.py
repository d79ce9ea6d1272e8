"""Serving those whose release was withdrawn, without waiting for their devices to ask."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from actiserv_server.installation.locks import lock_community
from actiserv_server.jobs.queue import enqueue
from actiserv_server.releases.service import release_in_force
from actiserv_server.releases.tables import Release
from actiserv_server.wearers.tables import Wearer

BATCH = 25

_STRANDED = (
    select(Wearer)
    .join(Release, (Release.wearer_id == Wearer.id) & (Release.number == Wearer.release_number))
    .where(Release.withdrawn)
    .order_by(Wearer.seen_at.desc().nulls_last(), Wearer.id)
)


def reissue(session: Session) -> int:
    """Serve one batch, the most active first, and leave a job for the next. Returns how many."""
    lock_community(session)
    stranded = session.scalars(_STRANDED.limit(BATCH + 1)).all()
    served = sum(release_in_force(session, wearer) is not None for wearer in stranded[:BATCH])
    # Those whose base is still being rebuilt are served as that round ends.
    if served and len(stranded) > BATCH:
        enqueue(session, "reissue")
    return served
