"""Who is signed in. A browser holds a random cookie, and never the admin token."""

import hmac
import secrets
from datetime import timedelta
from typing import Annotated

from fastapi import Depends, Request
from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from actiserv_server.dashboard.tables import SignIn
from actiserv_server.errors import RefusalError
from actiserv_server.storage.base import now

COOKIE = "actiserv_sign_in"
LIFETIME = timedelta(hours=12)


class SignedOutError(RefusalError):
    status = 401
    code = "signed_out"


def begin(session: Session, request: Request) -> str:
    """Returns the new cookie."""
    cookie = secrets.token_urlsafe(32)
    session.execute(delete(SignIn).where(SignIn.expires_at < now()))
    session.add(SignIn(digest=_digest(request, cookie), expires_at=now() + LIFETIME))
    return cookie


def end(session: Session, request: Request) -> None:
    session.execute(delete(SignIn).filter_by(digest=_digest(request, request.cookies[COOKIE])))


def _form_token(request: Request) -> str:
    cookie = request.cookies.get(COOKIE, "")
    found = select(SignIn.digest).filter_by(digest=_digest(request, cookie))
    # A session of its own, so that no connection is held while an upload arrives.
    with request.app.state.sessions() as session:
        if not cookie or session.scalar(found.where(SignIn.expires_at > now())) is None:
            raise SignedOutError("Sign in first.")
    return _keyed(cookie, "forms")


FormToken = Annotated[str, Depends(_form_token)]
"""What this browser's forms must carry. Asking for it refuses anyone who is not signed in."""


def _digest(request: Request, cookie: str) -> str:
    return _keyed(request.app.state.admin_token, cookie)


def _keyed(key: str, text: str) -> str:
    return hmac.digest(key.encode(errors="surrogatepass"), text.encode(), "sha256").hex()
