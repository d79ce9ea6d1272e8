"""Giving out staff tokens, knowing them again, and revoking them."""

import secrets

from sqlalchemy import ColumnElement, Connection, select
from sqlalchemy.orm import Session

from actiserv_server.audit.service import WEARER, record
from actiserv_server.errors import ConflictError, NotFoundError
from actiserv_server.staff.roles import ADMIN, Staff
from actiserv_server.staff.schemas import CreatedStaffToken, NewStaffToken, StaffTokenView
from actiserv_server.staff.tables import StaffToken
from actiserv_server.storage.base import now
from actiserv_server.storage.engine import insert_if_absent
from actiserv_server.wearers.tokens import digest, same_token

ALL_TOKENS = select(StaffToken).order_by(StaffToken.revoked_at.is_not(None), StaffToken.id.desc())


def create_token(session: Session, wanted: NewStaffToken) -> CreatedStaffToken:
    token, name = secrets.token_hex(32), wanted.name.strip()
    if name.lower() in ("", ADMIN.name, WEARER) or not insert_if_absent(
        session, StaffToken, name=name, role=wanted.role, sha256=digest(token)
    ):
        raise ConflictError(
            f"The name {name!r} is taken. Choose another, or revoke its token first.",
            code="name_taken",
        )
    record(session, "create_staff_token", name=name, role=wanted.role)
    stored = session.scalars(select(StaffToken).filter_by(sha256=digest(token))).one()
    return CreatedStaffToken(token=token, **dict(StaffTokenView.model_validate(stored)))


def revoke_token(session: Session, token_id: int) -> StaffToken:
    if (stored := session.get(StaffToken, token_id)) is None:
        raise NotFoundError(f"There is no staff token {token_id}.")
    if stored.revoked_at is None:
        stored.revoked_at = now()
        record(session, "revoke_staff_token", name=stored.name, role=stored.role)
    return stored


def staff_with(connection: Connection, token: str, *, admin_token: str) -> Staff | None:
    if same_token(token, admin_token):
        return ADMIN
    return _unrevoked(connection, StaffToken.sha256 == digest(token))


def staff_by_id(connection: Connection, token_id: int | None) -> Staff | None:
    return ADMIN if token_id is None else _unrevoked(connection, StaffToken.id == token_id)


def _unrevoked(connection: Connection, which: ColumnElement[bool]) -> Staff | None:
    holder = select(StaffToken.name, StaffToken.role, StaffToken.id)
    row = connection.execute(holder.where(which, StaffToken.revoked_at.is_(None))).first()
    return None if row is None else Staff(*row)
