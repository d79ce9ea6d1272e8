"""Invites, and joining with one."""

import secrets
from datetime import timedelta

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from actiserv_server.audit.service import record
from actiserv_server.errors import BadInviteError, NotFoundError
from actiserv_server.installation.signing import public_key
from actiserv_server.privacy.consent import set_consent
from actiserv_server.sets.profiles import best_profile, provide_for
from actiserv_server.storage.base import now
from actiserv_server.storage.engine import settings_of
from actiserv_server.wearers import tokens
from actiserv_server.wearers.schemas import CreatedInvite, InviteView, Joined, Joining, NewInvite
from actiserv_server.wearers.service import find_wearer
from actiserv_server.wearers.tables import Invite, Wearer


def create_invite(session: Session, wanted: NewInvite, *, base_url: str) -> CreatedInvite:
    # In hex, so that it never starts with a dash on a command line.
    code = secrets.token_hex(16)
    invite = Invite(
        sha256=tokens.digest(code),
        note=wanted.note,
        wearer_id=wanted.wearer and find_wearer(session, wanted.wearer).id,
        most_uses=wanted.most_uses,
        expires_at=now() + timedelta(days=wanted.valid_days),
    )
    session.add(invite)
    session.flush()
    record(session, "create_invite", wearer_id=invite.wearer_id, invite=invite.id)
    # Browsers do not send what follows the `#`, so the invite reaches no proxy's log.
    link = f"{(settings_of(session).public_url or base_url).rstrip('/')}/phone#{code}"
    return CreatedInvite(invite=code, link=link, **dict(InviteView.model_validate(invite)))


def revoke_invite(session: Session, invite_id: int) -> Invite:
    if (invite := session.get(Invite, invite_id)) is None:
        raise NotFoundError(f"There is no invite {invite_id}.")
    if invite.revoked_at is None:
        invite.revoked_at = now()
        record(session, "revoke_invite", wearer_id=invite.wearer_id, invite=invite.id)
    return invite


def join(session: Session, joining: Joining) -> Joined:
    code = tokens.digest(joining.invite.strip())
    known = session.scalar(select(Invite.id).where(Invite.sha256 == code))
    if known and joining.token and (held := tokens.holder_of(session.connection(), joining.token)):
        return _welcome(session, held, joining.token)
    existing_id = _spend(session, code)
    wearer = find_wearer(session, existing_id) if existing_id else _new_wearer(session, joining)
    wearer.has_device = True
    if joining.sensors:
        wearer.sensors, wearer.sensors_stated = joining.sensors, True
    session.flush()
    if existing_id and joining.consent is not None:
        set_consent(session, wearer, joining.consent)
    token = tokens.grant(session, wearer, joining.token)
    if joining.sensors:
        provide_for(session, wearer.sensors)
    return _welcome(session, wearer, token)


def _spend(session: Session, sha256: str) -> str | None:
    """Use an invite once. Returns the wearer that it names, if any."""
    spent = session.execute(
        update(Invite)
        .where(Invite.sha256 == sha256, Invite.uses < Invite.most_uses)
        .where(Invite.revoked_at.is_(None), Invite.expires_at > now())
        .values(uses=Invite.uses + 1)
        .returning(Invite.wearer_id)
    ).first()
    if spent is None:
        raise BadInviteError(
            "The invite is unknown, used up, expired or revoked. Ask an operator for a new one."
        )
    return spent[0]


def _new_wearer(session: Session, joining: Joining) -> Wearer:
    wearer_id = secrets.token_hex(12)
    wearer = Wearer(
        id=wearer_id,
        name=joining.name or f"wearer {wearer_id[:6]}",
        consent=bool(joining.consent),
        sensors=best_profile(session, "accel+gyro"),
    )
    session.add(wearer)
    return wearer


def _welcome(session: Session, wearer: Wearer, token: str) -> Joined:
    key = public_key(session)
    return Joined(wearer=wearer.id, token=token, public_key=key, sensors=wearer.sensors)
