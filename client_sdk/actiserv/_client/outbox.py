"""Records waiting for the service, a file each, so that damage to one spares the others."""

import logging
import time
import uuid
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, TypeAlias

from actiserv._client.files import read_sealed, seal, write_sealed
from actiserv.transport import Connection, not_our_service
from actiserv_core.errors import OutboxFullError, RefusedError, StorageError, UnreachableError
from actiserv_core.files import storage_errors, write_atomically

log = logging.getLogger("actiserv")

Kind: TypeAlias = Literal["recordings", "corrections", "reports", "timelines", "wear", "answers"]

_RECORDS = "*.record"
# These speak of the record. Any other refusal, such as of the token, would hit every record.
_REJECTIONS = (400, 409, 413, 422)
_MOST_SERVER_ERRORS = 3


@dataclass(frozen=True)
class SetAside:
    """A record that could not be sent. It stays at `path` until someone deletes it."""

    path: Path
    code: str
    message: str


@dataclass
class Delivery:
    uploaded: int
    set_aside: list[SetAside]
    server_error: UnreachableError | None = None


class Outbox:
    def __init__(self, folder: Path, *, wearer: str, capacity_bytes: int) -> None:
        self._waiting = folder / "outbox"
        self._aside = folder / "set-aside"
        self._wearer = wearer
        self._capacity_bytes = capacity_bytes
        self._last_ns = 0

    def __len__(self) -> int:
        return len(self._records())

    def add(self, kind: Kind, bodies: Sequence[dict[str, Any]]) -> list[str]:
        """Store all of these, or raise and store none. Returns their ids."""
        keys = [uuid.uuid4().hex for _ in bodies]
        files = {
            self._new_path(key): seal(
                {"wearer": self._wearer, "kind": kind, "id": key, "body": body}
            )
            for key, body in zip(keys, bodies, strict=True)
        }
        if self._used_bytes() + sum(map(len, files.values())) > self._capacity_bytes:
            raise OutboxFullError(
                f"The outbox has no room for this within its {self._capacity_bytes:,} bytes. "
                "Call sync(), or raise outbox_bytes."
            )
        try:
            for path, content in files.items():
                write_atomically(path, [content])
        except StorageError:
            for path in files:
                with suppress(OSError):
                    path.unlink()
            raise
        return keys

    def send(self, api: Connection) -> Delivery:
        """Oldest first. A record is deleted only when the service's receipt names it."""
        delivery, server_errors = Delivery(0, []), 0
        for path in self._records():
            try:
                delivery.uploaded += self._send(api, path)
            except _UnsendableError as why:
                delivery.set_aside += self._put_aside(path, *why.args)
            except UnreachableError as error:
                # One record that trips the service up must not block those behind it.
                server_errors += 1
                if error.code != "server_error" or server_errors >= _MOST_SERVER_ERRORS:
                    raise
                delivery.server_error = error
        return delivery

    def set_aside(self) -> list[SetAside]:
        return [_with_reason(path) for path in sorted(self._aside.glob(_RECORDS))]

    def retry_set_aside(self) -> int:
        paths = list(self._aside.glob(_RECORDS))
        with storage_errors(self._aside):
            for path in paths:
                self._waiting.mkdir(mode=0o700, exist_ok=True)
                path.replace(self._waiting / path.name)
                path.with_suffix(".reason").unlink(missing_ok=True)
        return len(paths)

    def _send(self, api: Connection, path: Path) -> bool:
        try:
            record = read_sealed(path)
        except StorageError as error:
            raise _UnsendableError(error.code, str(error)) from error
        if record is None:
            # Another process has just sent it.
            return False
        if record["wearer"] != self._wearer:
            raise _UnsendableError("other_wearer", f"It belongs to wearer {record['wearer']}.")
        try:
            answer = api.request("PUT", f"/v1/{record['kind']}/{record['id']}", json=record["body"])
        except RefusedError as refusal:
            if refusal.status in _REJECTIONS:
                raise _UnsendableError(refusal.code, str(refusal)) from refusal
            raise
        if answer.json("id")["id"] != record["id"]:
            raise not_our_service()
        with storage_errors(path):
            path.unlink(missing_ok=True)
        return True

    def _put_aside(self, path: Path, code: str, message: str) -> list[SetAside]:
        target = self._aside / path.name
        write_sealed(target.with_suffix(".reason"), {"code": code, "message": message})
        with storage_errors(path), suppress(FileNotFoundError):
            path.replace(target)
            log.warning("%s was set aside: %s", target, message)
            return [SetAside(target, code, message)]
        return []

    def _records(self) -> list[Path]:
        return sorted(self._waiting.glob(_RECORDS))

    def _new_path(self, key: str) -> Path:
        """The time gives the order, and the id keeps records of the same instant apart."""
        self._last_ns = max(time.time_ns(), self._last_ns + 1)
        return self._waiting / f"{self._last_ns:020}-{key}.record"

    def _used_bytes(self) -> int:
        used = 0
        for path in [*self._waiting.glob(_RECORDS), *self._aside.glob(_RECORDS)]:
            with suppress(FileNotFoundError):
                used += path.stat().st_size
        return used


class _UnsendableError(Exception):
    """Its arguments are a code and a message."""


def _with_reason(path: Path) -> SetAside:
    with suppress(StorageError):
        if reason := read_sealed(path.with_suffix(".reason")):
            return SetAside(path, reason["code"], reason["message"])
    return SetAside(path, "damaged_file", "The note of why it was set aside is lost.")
