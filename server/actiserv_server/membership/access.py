"""Who may call what. It goes by path, so no route can forget it, and comes before any body."""

import secrets

from anyio import to_thread
from sqlalchemy import Engine
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Receive, Scope, Send

from actiserv_server.errors import BadTokenError
from actiserv_server.http.paths import (
    ADMIN_PREFIX,
    JOIN_PATH,
    PUSH_PATH,
    bearer_token,
    needs_token,
    route_path,
)
from actiserv_server.http.throttle import Throttle
from actiserv_server.settings import Settings
from actiserv_server.storage.engine import for_single_reads
from actiserv_server.wearers import tokens
from actiserv_server.wearers.tables import Wearer


def same_token(offered: str, expected: str) -> bool:
    return secrets.compare_digest(tokens.digest(offered), tokens.digest(expected))


class Access:
    def __init__(self, app: ASGIApp, settings: Settings, engine: Engine, admin_token: str) -> None:
        self.app = app
        self._engine = for_single_reads(engine)
        self._admin_token = admin_token
        self._joins = Throttle(settings.joins_per_minute)
        self._guesses = Throttle(settings.wrong_admin_tokens_per_minute)
        self._admins = Throttle(settings.admin_requests_per_minute)
        self._wearers = Throttle(settings.wearer_requests_per_minute)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "lifespan":
            await self._admit(HTTPConnection(scope), route_path(scope))
        await self.app(scope, receive, send)

    async def _admit(self, request: HTTPConnection, path: str) -> None:
        address = request.client.host if request.client else ""
        if path == JOIN_PATH:
            self._joins.admit(address)
        elif path.startswith(ADMIN_PREFIX):
            # An operator may choose a weak token. The right one waits too, or guessing would go on.
            self._guesses.require_allowance(address)
            if not same_token(bearer_token(request), self._admin_token):
                self._guesses.admit(address)
                raise BadTokenError("That is not the admin token. Check ACTISERV_ADMIN_TOKEN.")
            self._admins.admit("admin")
        elif needs_token(path):
            # Not every version of Sensor Logger can set a header.
            token = request.query_params.get("token") if path == PUSH_PATH else None
            wearer = await to_thread.run_sync(self._wearer_with, token or bearer_token(request))
            self._wearers.admit(wearer.id)
            request.state.wearer = wearer

    def _wearer_with(self, token: str) -> Wearer:
        with self._engine.connect() as connection:
            return tokens.wearer_with(connection, token)
