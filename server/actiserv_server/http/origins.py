"""Letting pages of other sites call the API. The dashboard, with its cookie, stays closed."""

from starlette.middleware.cors import CORSMiddleware
from starlette.types import ASGIApp, Receive, Scope, Send

from actiserv_server.http.paths import route_path


class OtherOrigins:
    def __init__(self, app: ASGIApp, allowed: str) -> None:
        self._closed = app
        self._open = CORSMiddleware(
            app,
            allow_origins=allowed.split(","),
            allow_methods=["*"],
            allow_headers=["*"],
            expose_headers=["Content-Disposition", "ETag", "Retry-After", "X-Request-ID"],
            max_age=7200,  # The longest that Chromium remembers a preflight.
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_api = scope["type"] == "http" and route_path(scope).startswith("/v1/")
        await (self._open if is_api else self._closed)(scope, receive, send)
