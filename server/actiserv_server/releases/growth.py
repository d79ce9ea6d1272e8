"""When new data is worth a round. One more recording hardly changes a large community's base.

Whatever takes data out, or changes the settings, asks for a round itself.
"""

from collections.abc import Collection
from datetime import timedelta

from sqlalchemy import func, select, update
from sqlalchemy.orm import Session

from actiserv_server.installation.tables import Service
from actiserv_server.jobs.training import request_round, round_is_pending
from actiserv_server.recordings.tables import USABLE, StoredRecording
from actiserv_server.sets.population import base_of
from actiserv_server.storage.base import now
from actiserv_server.storage.engine import settings_of
from actiserv_server.wearers.tables import Wearer

_ENOUGH_GROWTH = 0.1
_LABELLED_S = (
    select(func.coalesce(func.sum(StoredRecording.labelled_s), 0.0))
    .join(Wearer)
    .where(Wearer.consent, StoredRecording.state.in_(USABLE))
)


def note_round(session: Session) -> None:
    """Growth is counted from here, so call it before the round reads its data."""
    session.execute(
        update(Service).values(round_at=now(), round_labelled_s=session.scalar(_LABELLED_S))
    )


def follow_wearer(session: Session, wearer: Wearer, first_recorded: Collection[str]) -> None:
    """A consenting wearer has more data, with these activities in it for the first time."""
    base = base_of(session, wearer.sensors)
    if base.kind == "starter" or set(first_recorded) - set(base.activities) or _is_due(session):
        request_round(session)


def follow_community(session: Session) -> None:
    """Take in growth that was too small for a round, once it has waited long enough."""
    if not round_is_pending(session) and _is_due(session):
        request_round(session)


def _is_due(session: Session) -> bool:
    round_at, before_s = session.execute(select(Service.round_at, Service.round_labelled_s)).one()
    grown_s = session.scalars(_LABELLED_S).one() - (before_s or 0.0)
    # Sums of floats differ in their last digits with the order of the rows.
    return grown_s > 1.0 and (
        round_at is None
        or grown_s >= _ENOUGH_GROWTH * (before_s or 0.0)
        or now() - round_at >= timedelta(seconds=settings_of(session).round_after_s)
    )
