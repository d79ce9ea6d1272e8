"""Learning the caller's address from a proxy, which the throttles go by."""

from typing import Any, cast

from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Receive, Scope, Send
from uvicorn.middleware.proxy_headers import ProxyHeadersMiddleware

_FORWARDED_FOR = "x-forwarded-for"


class Proxies:
    """`trusted` lists their addresses and networks. `*` is one proxy, whatever its address."""

    def __init__(self, app: ASGIApp, trusted: str) -> None:
        self._app = cast(ASGIApp, ProxyHeadersMiddleware(cast(Any, app), trusted))
        self._is_any = trusted == "*"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if self._is_any and scope["type"] == "http":
            # Proxies append to what the caller wrote, and uvicorn would believe the first entry.
            headers = MutableHeaders(scope=scope)
            if hops := headers.getlist(_FORWARDED_FOR):
                headers[_FORWARDED_FOR] = hops[-1].rpartition(",")[2]
        await self._app(scope, receive, send)
