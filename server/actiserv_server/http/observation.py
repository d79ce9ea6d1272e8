"""Each request gets an id, a line in the log, a count in the metrics and, always, an answer."""

import logging
import re
import secrets
import time
from collections.abc import Callable
from http import HTTPMethod

from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from actiserv_server import logs
from actiserv_server.http.paths import PUSH_PATH, route_path
from actiserv_server.http.problems import problem_response

logger = logging.getLogger("actiserv_server.requests")

_PROBES = ("/healthz", "/readyz", "/metrics")
_CLIENT_LEFT = 499
_SHOWN = 499


class Observation:
    def __init__(self, app: ASGIApp, count: Callable[[str, str, int, float], None]) -> None:
        self.app = app
        self._count = count

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        request_id, started_s, status = _request_id(scope), time.perf_counter(), _CLIENT_LEFT
        answered = False

        async def sending(message: Message) -> None:
            nonlocal status, answered
            if message["type"] == "http.response.start":
                if _is_refused_push(scope, message["status"]):
                    message["status"] = _SHOWN
                status, answered = message["status"], True
                headers = MutableHeaders(scope=message)
                headers["X-Request-ID"] = request_id
                headers["X-Content-Type-Options"] = "nosniff"
            await send(message)

        with logs.context(request_id=request_id):
            try:
                await self.app(scope, receive, sending)
            except ClientDisconnect:
                pass
            except Exception as error:
                if answered:
                    raise
                await problem_response(error)(scope, receive, sending)
            finally:
                self._note(scope, status, time.perf_counter() - started_s)

    def _note(self, scope: Scope, status: int, elapsed_s: float) -> None:
        # The route's pattern, never the path or query: callers put tokens in those by mistake.
        route = getattr(scope.get("route"), "path", "unrouted")
        method = scope["method"] if scope["method"] in HTTPMethod.__members__ else "OTHER"
        self._count(method, route, status, elapsed_s)
        level = logging.DEBUG if route in _PROBES and status < 400 else logging.INFO
        fields = {"method": method, "route": route, "status": status}
        logger.log(level, "request", extra={**fields, "ms": round(elapsed_s * 1000, 1)})


def _is_refused_push(scope: Scope, status: int) -> bool:
    """Sensor Logger shows the wearer the body of a 499, and hides every other failure."""
    return 400 <= status < 500 and scope["method"] == "POST" and route_path(scope) == PUSH_PATH


def _request_id(scope: Scope) -> str:
    """A proxy's id is kept, so that its log and ours can be joined."""
    offered = Headers(scope=scope).get("x-request-id", "")
    return offered if re.fullmatch(r"[0-9a-fA-F-]{8,36}", offered) else secrets.token_hex(8)
