"""Invites, and joining with one."""

import secrets
from collections import Counter
from datetime import timedelta

from sqlalchemy import exists, select, update
from sqlalchemy.orm import Session

from actiserv import InputError
from actiserv_server.audit.service import record
from actiserv_server.errors import BadInviteError, ForbiddenError, NotFoundError
from actiserv_server.installation.signing import public_key
from actiserv_server.membership.profile import set_zone
from actiserv_server.privacy.consent import set_consent
from actiserv_server.sets.profiles import best_profile, provide_for
from actiserv_server.storage.base import now
from actiserv_server.storage.engine import settings_of
from actiserv_server.wearers import tokens
from actiserv_server.wearers.schemas import (
    CreatedInvite,
    InviteView,
    Joined,
    Joining,
    NewInvite,
    NewInvites,
)
from actiserv_server.wearers.service import find_wearer, wearer_for_external_id
from actiserv_server.wearers.tables import Invite, Wearer


def create_invite(
    session: Session, wanted: NewInvite, *, base_url: str, by_app: bool = False
) -> CreatedInvite:
    # In hex, so that it never starts with a dash on a command line.
    code = secrets.token_hex(16)
    wearer = find_wearer(session, wanted.wearer) if wanted.wearer else None
    if wearer and wanted.external_id not in (None, wearer.external_id):
        raise InputError("That wearer has another external id, or none. Give only one of the two.")
    if by_app:
        _require_an_apps_wearer(session, wanted.wearer, wanted.external_id)
    invite = Invite(
        by_app=by_app,
        sha256=tokens.digest(code),
        note=wanted.note,
        wearer_id=wearer and wearer.id,
        external_id=wanted.external_id,
        timezone=wanted.timezone,
        most_uses=wanted.most_uses,
        expires_at=now() + timedelta(days=wanted.valid_days),
    )
    session.add(invite)
    session.flush()
    record(session, "create_invite", wearer_id=invite.wearer_id, invite=invite.id)
    # Browsers do not send what follows the `#`, so the invite reaches no proxy's log.
    link = f"{(settings_of(session).public_url or base_url).rstrip('/')}/phone#{code}"
    return CreatedInvite(invite=code, link=link, **dict(InviteView.model_validate(invite)))


def create_invites(session: Session, wanted: NewInvites, *, base_url: str) -> list[CreatedInvite]:
    """One for each external id, in their order."""
    if twice := [one for one, count in Counter(wanted.external_ids).items() if count > 1]:
        raise InputError(f"The list has {twice[0]!r} twice. Mend it.", code="duplicate_id")
    terms = wanted.model_dump(exclude={"external_ids"})
    return [
        create_invite(session, NewInvite(external_id=external_id, **terms), base_url=base_url)
        for external_id in wanted.external_ids
    ]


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
    invite = _spend(session, code)
    wearer = _invited(session, invite, joining)
    wearer.has_device, wearer.seen_at = True, now()
    if joining.sensors:
        wearer.sensors, wearer.sensors_stated = joining.sensors, True
    session.flush()
    if (invite.wearer_id or invite.external_id) and joining.consent is not None:
        set_consent(session, wearer, joining.consent)
    if zone := joining.timezone or wearer.timezone or invite.timezone:
        set_zone(session, wearer, zone)
    token = tokens.grant(session, wearer, joining.token)
    if joining.sensors:
        provide_for(session, wearer.sensors)
    return _welcome(session, wearer, token)


def _spend(session: Session, sha256: str) -> Invite:
    """Use an invite once."""
    spent = session.scalars(
        update(Invite)
        .where(Invite.sha256 == sha256, Invite.uses < Invite.most_uses)
        .where(Invite.revoked_at.is_(None), Invite.expires_at > now())
        .values(uses=Invite.uses + 1)
        .returning(Invite)
    ).first()
    if spent is None:
        raise BadInviteError(
            "The invite is unknown, used up, expired or revoked. Ask an operator for a new one."
        )
    return spent


def _invited(session: Session, invite: Invite, joining: Joining) -> Wearer:
    if invite.wearer_id:
        return find_wearer(session, invite.wearer_id)
    if invite.external_id is None:
        return _new_wearer(session, joining)
    if invite.by_app:
        # Someone else may have taken the id since the invite was made.
        _require_an_apps_wearer(session, None, invite.external_id)
    wearer = wearer_for_external_id(session, invite.external_id)
    invite.wearer_id = wearer.id
    if not wearer.has_device and wearer.study is None:
        wearer.name = joining.name or wearer.name
        wearer.sensors = best_profile(session, "accel+gyro")
    return wearer


def _require_an_apps_wearer(
    session: Session, wearer_id: str | None, external_id: str | None
) -> None:
    """Whoever joins as a wearer can export and erase them, which an app may do only to its own."""
    if not (wearer_id or external_id):
        return
    named = Wearer.id == wearer_id if wearer_id else Wearer.external_id == external_id
    brought = exists().where(Invite.by_app, Invite.wearer_id == Wearer.id)
    if session.scalar(select(Wearer.id).where(named, ~brought)):
        raise ForbiddenError(
            "That wearer did not join through an app, so an app's invite cannot let a device in "
            "as them. Ask an operator for an invite."
        )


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
