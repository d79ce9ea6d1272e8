"""Tokens are long and random, so a plain hash is enough to make a stolen table useless."""

import hashlib
import secrets

from sqlalchemy import Connection, bindparam, delete, select
from sqlalchemy.orm import Session, make_transient_to_detached

from actiserv_server.audit.service import record
from actiserv_server.errors import BadTokenError, ConflictError
from actiserv_server.storage.engine import insert_if_absent
from actiserv_server.wearers.tables import Token, Wearer

_HOLDER = (
    select(Wearer.__table__)
    .join(Token.__table__)
    .where(Token.__table__.c.sha256 == bindparam("sha256"))
)


def digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="surrogatepass")).hexdigest()


def holder_of(connection: Connection, token: str) -> Wearer | None:
    """In no session yet: every request asks, and adds the wearer to the session of its route."""
    if (row := connection.execute(_HOLDER, {"sha256": digest(token)}).mappings().first()) is None:
        return None
    make_transient_to_detached(wearer := Wearer(**row))
    return wearer


def wearer_with(connection: Connection, token: str) -> Wearer:
    if (wearer := holder_of(connection, token)) is None:
        raise _unknown()
    return wearer


def grant(session: Session, wearer: Wearer, chosen: str | None) -> str:
    token = chosen or secrets.token_urlsafe(32)
    if not insert_if_absent(session, Token, sha256=digest(token), wearer_id=wearer.id):
        raise ConflictError("That token cannot be used. Make a new, random one.", code="bad_token")
    return token


def rotate(session: Session, wearer: Wearer, old: str, chosen: str | None) -> str:
    ending = delete(Token).where(Token.sha256 == digest(old)).returning(Token.sha256)
    if session.scalar(ending) is None:
        raise _unknown()
    return grant(session, wearer, chosen)


def revoke_tokens(session: Session, wearer: Wearer) -> None:
    """Lock out all of a wearer's devices. An invite that names the wearer lets one in again."""
    session.execute(delete(Token).where(Token.wearer_id == wearer.id))
    record(session, "revoke_tokens", wearer_id=wearer.id)


def _unknown() -> BadTokenError:
    return BadTokenError("The token is unknown or was revoked. Ask an operator for a new invite.")
