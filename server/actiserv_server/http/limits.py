"""Bounds on a request's body: as declared, as received, once unzipped, and in shape."""

import zlib
from collections.abc import AsyncIterator
from fnmatch import fnmatchcase
from itertools import accumulate

from anyio import to_thread
from starlette.datastructures import Headers
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from actiserv import InputError
from actiserv_server.errors import TooLargeError
from actiserv_server.http.paths import needs_token, route_path
from actiserv_server.settings import MIB, Settings

FILE_PATHS = ("/v1/files/*", "/v1/admin/files", "/v1/admin/studies", "/uploads/*")
"""Shell patterns of the routes that take a file. Their bodies stream through untouched."""

OPEN_BODY_BYTES = MIB
DEEPEST_JSON = 16
MOST_JSON_MARKS = 2_000_000
"""Commas, quotes and opening brackets. Parsed, each costs up to a hundred bytes."""

_ALL_BUT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_ALL_BUT_MARKS = bytes(set(range(256)) - set(b',"[{'))


class BodyLimits:
    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self.app = app
        self.settings = settings

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        path, headers = route_path(scope), Headers(scope=scope)
        if any(fnmatchcase(path, pattern) for pattern in FILE_PATHS):
            most_bytes = self.settings.file_bytes
            receive = _counted(receive, most_bytes)
        else:
            most_bytes = self.settings.body_bytes
            if not needs_token(path):
                most_bytes = min(most_bytes, OPEN_BODY_BYTES)
            receive = _inspected(_counted(receive, most_bytes), headers, most_bytes)
        declared = headers.get("content-length", "")
        if declared.isdecimal() and float(declared) > most_bytes:
            raise _too_large(most_bytes)
        await self.app(scope, receive, send)


def require_modest_json(body: bytes) -> None:
    """Refuse, before it is parsed, JSON that would take too much stack or memory."""
    if len(body.translate(None, _ALL_BUT_MARKS)) > MOST_JSON_MARKS:
        raise TooLargeError(
            f"The JSON has more than {MOST_JSON_MARKS:,} parts. Pack the signal, or split it."
        )
    outside_strings = body.replace(b"\\\\", b"").replace(b'\\"', b"").split(b'"')[::2]
    brackets = b"".join(outside_strings).translate(None, _ALL_BUT_BRACKETS)
    steps = (1 if bracket in b"[{" else -1 for bracket in brackets[: 2 * MOST_JSON_MARKS])
    if max(accumulate(steps), default=0) > DEEPEST_JSON:
        raise InputError(f"The JSON nests deeper than {DEEPEST_JSON} levels.", code="too_deep")


def _counted(receive: Receive, most_bytes: int) -> Receive:
    received = 0

    async def counting() -> Message:
        nonlocal received
        message = await receive()
        received += len(message.get("body", b""))
        if received > most_bytes:
            raise _too_large(most_bytes)
        return message

    return counting


def _inspected(receive: Receive, headers: Headers, most_bytes: int) -> Receive:
    """The whole body as one message. Nothing is read until a route asks, after the token check."""
    delivered = False

    async def inspecting() -> Message:
        nonlocal delivered
        if delivered:
            return await receive()
        delivered = True
        body = b"".join([part async for part in _parts(receive)])
        if len(body) > MIB or "content-encoding" in headers:
            body = await to_thread.run_sync(_decoded, body, headers, most_bytes)
        else:
            body = _decoded(body, headers, most_bytes)
        return {"type": "http.request", "body": body}

    return inspecting


async def _parts(receive: Receive) -> AsyncIterator[bytes]:
    while (message := await receive())["type"] == "http.request":
        yield message.get("body", b"")
        if not message.get("more_body"):
            return
    raise ClientDisconnect


def _decoded(body: bytes, headers: Headers, most_bytes: int) -> bytes:
    if headers.get("content-encoding", "identity").lower() != "identity":
        body = _unzipped(body, most_bytes)
    if "json" in headers.get("content-type", "json").lower() or body.lstrip()[:1] in b"[{":
        require_modest_json(body)
    return body


def _unzipped(body: bytes, most_bytes: int) -> bytes:
    stream = zlib.decompressobj(wbits=16 + zlib.MAX_WBITS)
    try:
        plain = stream.decompress(body, most_bytes + 1)
    except zlib.error:
        plain = b""
    if len(plain) > most_bytes:
        raise _too_large(most_bytes)
    if not stream.eof or stream.unused_data:
        raise InputError("The body is not one gzip stream. Send it plain.", code="bad_encoding")
    return plain


def _too_large(most_bytes: int) -> TooLargeError:
    return TooLargeError(f"The body is larger than {most_bytes:,} bytes. Send it in parts.")
