"""Tokens are long and random, so a plain hash is enough to make a stolen table useless."""

import hashlib
import secrets

from sqlalchemy import bindparam, delete, select
from sqlalchemy.orm import Session

from actiserv_server.audit.service import record
from actiserv_server.errors import BadTokenError, ConflictError
from actiserv_server.storage.engine import insert_if_absent
from actiserv_server.wearers.tables import Token, Wearer

_HOLDER = select(Wearer).join(Token).where(Token.sha256 == bindparam("sha256"))


def digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="surrogatepass")).hexdigest()


def holder_of(session: Session, token: str) -> Wearer | None:
    return session.scalar(_HOLDER, {"sha256": digest(token)})


def wearer_with(session: Session, token: str) -> Wearer:
    if (wearer := holder_of(session, token)) is None:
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
