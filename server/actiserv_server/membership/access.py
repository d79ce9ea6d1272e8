"""Who may call what. It goes by path, so no route can forget it, and comes before any body."""

from anyio import to_thread
from sqlalchemy import Engine
from sqlalchemy.orm.attributes import set_committed_value
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Receive, Scope, Send

from actiserv_server.audit.service import WEARER, acting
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
from actiserv_server.staff.roles import Staff
from actiserv_server.staff.service import staff_with
from actiserv_server.storage.base import now
from actiserv_server.storage.engine import for_single_reads
from actiserv_server.wearers import tokens
from actiserv_server.wearers.service import is_unseen, note_contact
from actiserv_server.wearers.tables import Wearer


class Access:
    def __init__(self, app: ASGIApp, settings: Settings, engine: Engine, admin_token: str) -> None:
        self.app = app
        self._engine = for_single_reads(engine)
        self._admin_token = admin_token
        self._joins = Throttle(settings.joins_per_minute)
        self._guesses = Throttle(settings.wrong_admin_tokens_per_minute)
        self._staff = Throttle(settings.admin_requests_per_minute)
        self._wearers = Throttle(settings.wearer_requests_per_minute)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        actor = None if scope["type"] == "lifespan" else await self._admit(HTTPConnection(scope))
        with acting(actor):
            await self.app(scope, receive, send)

    async def _admit(self, request: HTTPConnection) -> str | None:
        """Returns the caller as the audit log names them."""
        path = route_path(request.scope)
        address = request.client.host if request.client else ""
        if path.startswith(ADMIN_PREFIX):
            request.state.staff = staff = await self._admit_staff(request, address)
            staff.require(request.scope.get("method", ""), path.removeprefix(ADMIN_PREFIX))
            return staff.name
        if path == JOIN_PATH:
            self._joins.admit(address)
        elif needs_token(path):
            request.state.wearer = await self._admit_wearer(request, to_push=path == PUSH_PATH)
        else:
            return None
        return WEARER

    async def _admit_staff(self, request: HTTPConnection, address: str) -> Staff:
        # An operator may choose a weak token. The right one waits too, or guessing would go on.
        self._guesses.require_allowance(address)
        staff = await to_thread.run_sync(self._staff_with, bearer_token(request))
        # Asked again, since other guesses may have spent the allowance meanwhile.
        self._guesses.require_allowance(address)
        if staff is None:
            self._guesses.admit(address)
            raise BadTokenError(
                "That is not the admin token, nor a staff token in use. Check ACTISERV_ADMIN_TOKEN."
            )
        self._staff.admit(staff.name)
        return staff

    async def _admit_wearer(self, request: HTTPConnection, *, to_push: bool) -> Wearer:
        # Not every version of Sensor Logger can set a header.
        token = (to_push and request.query_params.get("token")) or bearer_token(request)
        wearer = await to_thread.run_sync(self._wearer_with, token, to_push)
        self._wearers.admit(wearer.id)
        return wearer

    def _staff_with(self, token: str) -> Staff | None:
        with self._engine.connect() as connection:
            return staff_with(connection, token, admin_token=self._admin_token)

    def _wearer_with(self, token: str, to_push: bool) -> Wearer:
        with self._engine.connect() as connection:
            wearer = tokens.wearer_with(connection, token, to_push=to_push)
            if is_unseen(wearer):
                note_contact(connection, wearer.id)
                connection.commit()
                set_committed_value(wearer, "seen_at", now())
            return wearer
