"""Who is signed in. A browser holds a random cookie, and never a token."""

import hmac
import secrets
from collections.abc import AsyncIterator
from datetime import timedelta
from typing import Annotated

from anyio import to_thread
from fastapi import Depends, Request
from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from actiserv_server.audit.service import acting
from actiserv_server.dashboard.tables import SignIn
from actiserv_server.errors import RefusalError
from actiserv_server.staff.roles import Staff
from actiserv_server.staff.service import staff_by_id
from actiserv_server.storage.base import now

COOKIE = "actiserv_sign_in"
LIFETIME = timedelta(hours=12)


class SignedOutError(RefusalError):
    status = 401
    code = "signed_out"


def begin(session: Session, request: Request, staff: Staff) -> str:
    """Returns the new cookie."""
    cookie = secrets.token_urlsafe(32)
    session.execute(delete(SignIn).where(SignIn.expires_at < now()))
    session.add(
        SignIn(
            digest=_digest(request, cookie),
            staff_token_id=staff.token_id,
            expires_at=now() + LIFETIME,
        )
    )
    return cookie


def end(session: Session, request: Request) -> None:
    session.execute(delete(SignIn).filter_by(digest=_digest(request, request.cookies[COOKIE])))


async def _signed_in(request: Request) -> AsyncIterator[Staff]:
    if (staff := await to_thread.run_sync(_holder_of_cookie, request)) is None:
        raise SignedOutError("Sign in first.")
    with acting(staff.name):
        yield staff


SignedIn = Annotated[Staff, Depends(_signed_in)]
"""Asking for it refuses anyone who is not signed in."""


async def _form_token(request: Request, _staff: SignedIn) -> str:
    return _keyed(request.cookies[COOKIE], "forms")


FormToken = Annotated[str, Depends(_form_token)]
"""What this browser's forms must carry."""


def _holder_of_cookie(request: Request) -> Staff | None:
    found = select(SignIn).filter_by(digest=_digest(request, request.cookies.get(COOKIE, "")))
    # A session of its own, so that no connection is held while an upload arrives.
    with request.app.state.sessions() as session:
        sign_in = session.scalar(found.where(SignIn.expires_at > now()))
        return (
            None if sign_in is None else staff_by_id(session.connection(), sign_in.staff_token_id)
        )


def _digest(request: Request, cookie: str) -> str:
    return _keyed(request.app.state.admin_token, cookie)


def _keyed(key: str, text: str) -> str:
    return hmac.digest(key.encode(errors="surrogatepass"), text.encode(), "sha256").hex()
