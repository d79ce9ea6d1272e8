"""Tokens are long and random, so a plain hash is enough to make a stolen table useless."""

import hashlib
import hmac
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
_DEVICE = _HOLDER.where(~Token.__table__.c.only_pushes)


def digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="surrogatepass")).hexdigest()


def same_token(offered: str, expected: str) -> bool:
    return secrets.compare_digest(digest(offered), digest(expected))


def holder_of(connection: Connection, token: str, *, to_push: bool = False) -> Wearer | None:
    """In no session yet: every request asks, and adds the wearer to the session of its route."""
    found = connection.execute(_HOLDER if to_push else _DEVICE, {"sha256": digest(token)})
    if (row := found.mappings().first()) is None:
        return None
    make_transient_to_detached(wearer := Wearer(**row))
    return wearer


def wearer_with(connection: Connection, token: str, *, to_push: bool) -> Wearer:
    if (wearer := holder_of(connection, token, to_push=to_push)) is None:
        if holder_of(connection, token, to_push=True):
            raise BadTokenError(
                "That token can only push. Use the one that the device joined with."
            )
        raise _unknown()
    return wearer


def grant(session: Session, wearer: Wearer, chosen: str | None) -> str:
    token = chosen or secrets.token_urlsafe(32)
    if not insert_if_absent(session, Token, sha256=digest(token), wearer_id=wearer.id):
        raise ConflictError("That token cannot be used. Make a new, random one.", code="bad_token")
    return token


def grant_pushing(session: Session, wearer: Wearer, device_token: str) -> str:
    """The same each time, so that a page can show the address again without storing it."""
    token = _push_token(device_token)
    insert_if_absent(session, Token, sha256=digest(token), wearer_id=wearer.id, only_pushes=True)
    return token


def rotate(session: Session, wearer: Wearer, old: str, chosen: str | None) -> str:
    ending = delete(Token).where(Token.sha256.in_([digest(old), digest(_push_token(old))]))
    if not session.scalars(ending.returning(Token.sha256)).all():
        raise _unknown()
    return grant(session, wearer, chosen)


def revoke_tokens(session: Session, wearer: Wearer) -> None:
    """Lock out all of a wearer's devices. An invite that names the wearer lets one in again."""
    session.execute(delete(Token).where(Token.wearer_id == wearer.id))
    record(session, "revoke_tokens", wearer_id=wearer.id)


def _push_token(device_token: str) -> str:
    return hmac.digest(device_token.encode(), b"actiserv push", "sha256").hex()


def _unknown() -> BadTokenError:
    return BadTokenError("The token is unknown or was revoked. Ask an operator for a new invite.")
