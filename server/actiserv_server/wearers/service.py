import secrets
from datetime import timedelta

from sqlalchemy import Connection, select, update
from sqlalchemy.orm import Session

from actiserv_server.errors import NotFoundError
from actiserv_server.storage.base import now
from actiserv_server.storage.engine import insert_if_absent
from actiserv_server.wearers.locks import lock_wearer
from actiserv_server.wearers.tables import Invite, Wearer

# Noting every request would make each of them a write.
_SEEN_WITHIN = timedelta(minutes=10)


def find_wearer(session: Session, wearer_id: str) -> Wearer:
    if (wearer := session.get(Wearer, wearer_id)) is None:
        raise NotFoundError(f"There is no wearer {wearer_id}.")
    return wearer


def find_by_external_id(session: Session, external_id: str) -> Wearer:
    if (wearer := _with_external_id(session, external_id)) is None:
        raise NotFoundError(f"No wearer has the external id {external_id!r}.")
    return wearer


def wearer_for_external_id(session: Session, external_id: str) -> Wearer:
    """Made if there is none yet, with no consent, and with the zone of their newest invite."""
    if (wearer := _with_external_id(session, external_id)) is None:
        invites = select(Invite.timezone).filter_by(external_id=external_id)
        zone = session.scalar(invites.order_by(Invite.id.desc()).limit(1))
        named = {"id": secrets.token_hex(12), "name": external_id, "external_id": external_id}
        blank = {"consent": False, "has_device": False, "sensors": "accel+gyro"}
        insert_if_absent(session, Wearer, timezone=zone, **named, **blank)
    return wearer or find_by_external_id(session, external_id)


def known_wearer(session: Session, some_id: str) -> Wearer | None:
    """By an external id, also one that was only invited so far, or by the service's own."""
    if wearer := _with_external_id(session, some_id) or session.get(Wearer, some_id):
        return wearer
    invited = session.scalar(select(Invite.id).filter_by(external_id=some_id).limit(1))
    return wearer_for_external_id(session, some_id) if invited else None


def is_unseen(wearer: Wearer) -> bool:
    return wearer.seen_at is None or now() - wearer.seen_at > _SEEN_WITHIN


def note_contact(connection: Connection, wearer_id: str) -> None:
    connection.execute(update(Wearer).filter_by(id=wearer_id).values(seen_at=now()))


def _with_external_id(session: Session, external_id: str) -> Wearer | None:
    return session.scalar(select(Wearer).filter_by(external_id=external_id))


def hold_wearer(session: Session, wearer: Wearer) -> None:
    """Lock the wearer, and bring everything loaded so far up to date."""
    if lock_wearer(session, wearer.id) is None:
        raise NotFoundError("The wearer has been erased.")
