"""A bound on what one wearer stores. It goes by method, so no route can forget it."""

import logging
import time
from collections import OrderedDict
from dataclasses import dataclass

from anyio import to_thread
from sqlalchemy import Engine
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from actiserv_server.errors import TooLargeError
from actiserv_server.http.paths import route_path
from actiserv_server.settings import MIB
from actiserv_server.storage.engine import for_single_reads
from actiserv_server.wearers.usage import stored_bytes

logger = logging.getLogger(__name__)

_STORING = ("PUT", "POST")
_STORES_NO_DATA = ("/v1/me/", "/v1/phone/")
# Samples are stored again as windows and features, and even an empty request makes rows.
_STORED_PER_BYTE = 8
_REQUEST_BYTES = 1024
_TRUSTED_S = 86_400
_MOST_WEARERS = 100_000


@dataclass
class _Room:
    left_bytes: int
    measured_s: float


class Quota:
    """Measuring reads all of a wearer's rows, so it waits until their room may have run out."""

    def __init__(self, app: ASGIApp, engine: Engine, most_bytes: int) -> None:
        self.app = app
        self._engine = for_single_reads(engine)
        self._most_bytes = most_bytes
        self._rooms: OrderedDict[str, _Room] = OrderedDict()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        wearer = scope.get("state", {}).get("wearer")
        stores = wearer and scope.get("method") in _STORING
        if not stores or route_path(scope).startswith(_STORES_NO_DATA):
            await self.app(scope, receive, send)
            return
        room = await self._room_of(wearer.id)
        room.left_bytes -= _REQUEST_BYTES

        async def counting() -> Message:
            message = await receive()
            room.left_bytes -= _STORED_PER_BYTE * len(message.get("body", b""))
            return message

        await self.app(scope, counting, send)

    async def _room_of(self, wearer_id: str) -> _Room:
        room = self._rooms.get(wearer_id)
        if room and room.left_bytes > 0 and time.monotonic() < room.measured_s + _TRUSTED_S:
            return room
        used_bytes = await to_thread.run_sync(self._measure, wearer_id)
        if used_bytes >= self._most_bytes:
            logger.warning("A wearer is over the quota", extra={"wearer_id": wearer_id})
            raise TooLargeError(
                f"The service holds {used_bytes / MIB:,.1f} MiB for this wearer, and allows "
                f"{self._most_bytes / MIB:,.1f}. Delete recordings, or ask an operator to raise "
                "ACTISERV_WEARER_BYTES; then send this again.",
                code="quota_exceeded",
            )
        room = self._rooms[wearer_id] = _Room(self._most_bytes - used_bytes, time.monotonic())
        if len(self._rooms) > _MOST_WEARERS:
            self._rooms.popitem(last=False)
        return room

    def _measure(self, wearer_id: str) -> int:
        with self._engine.connect() as connection:
            return stored_bytes(connection, wearer_id)
