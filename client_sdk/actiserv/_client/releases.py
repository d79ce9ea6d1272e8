"""The releases on a device: verified before they are stored, and again whenever they are read."""

import base64
import hashlib
import logging
import os
import shutil
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

from actiserv._client.files import read_sealed, write_sealed
from actiserv_core.errors import ActiServError, ModelError
from actiserv_core.files import storage_errors
from actiserv_core.model.model import Model
from actiserv_core.wire.statement import release_statement

log = logging.getLogger("actiserv")

_FOLDER = "releases"
_SIGNED_FIELDS = ("number", "stage", "sensors", "set_sha256", "mask_sha256")


@dataclass(frozen=True)
class Release:
    """A model that the service signed for this wearer. `number` rises with every release."""

    number: int
    stage: str
    model: Model = field(compare=False)


class Releases:
    """A file for each of the last two, so that damage to the newest leaves a model to run."""

    def __init__(self, folder: Path, *, wearer: str, public_key: str) -> None:
        self._folder = folder / _FOLDER
        self._wearer = wearer
        self._public_key = public_key
        self._loaded: tuple[list[tuple[int, int]], Release | None] = ([], None)

    def current(self) -> Release | None:
        """Cheap enough to ask for every chunk, and it sees what another process has fetched."""
        listing, release = self._loaded
        if (present := self._listing()) != listing:
            readable = (self._read(number) for number, _ in present)
            release = next(filter(None, readable), release)
            self._loaded = present, release
        return release

    def highest_number(self) -> int:
        return max((number for number, _ in self._listing()), default=0)

    def require_signed(self, signed: Any) -> None:
        try:
            fields = {name: signed[name] for name in _SIGNED_FIELDS}
            key = Ed25519PublicKey.from_public_bytes(base64.b64decode(self._public_key))
            statement = release_statement(wearer=self._wearer, **fields)
            key.verify(base64.b64decode(signed["signature"]), statement)
            if type(signed["number"]) is int:
                return
        except (InvalidSignature, KeyError, TypeError, ValueError):
            pass
        raise ModelError(
            "The release was not signed for this wearer by the service that they joined. "
            "The present model stays in use; tell the operator.",
            code="bad_signature",
        )

    def install(self, signed: dict[str, Any], set_bytes: bytes) -> None:
        release, previous = self._verified(signed, set_bytes), self.current()
        document = {"signed": signed, "set": base64.b64encode(set_bytes).decode()}
        write_sealed(self._path(release.number), document)
        for number, _ in self._listing():
            if previous and number < previous.number:
                with suppress(OSError):
                    self._path(number).unlink()

    def _verified(self, signed: dict[str, Any], set_bytes: bytes) -> Release:
        self.require_signed(signed)
        try:
            mask = base64.b64decode(signed["mask"]) if signed["mask_sha256"] else None
        except (KeyError, TypeError, ValueError):
            mask = b""
        if sha256(set_bytes) != signed["set_sha256"] or (
            mask is not None and sha256(mask) != signed["mask_sha256"]
        ):
            raise ModelError(
                "The download is not what the service signed. "
                "The present model stays in use; sync again."
            )
        model = Model.from_bytes(set_bytes).with_mask(mask)
        return Release(signed["number"], signed["stage"], model)

    def _read(self, number: int) -> Release | None:
        try:
            stored = read_sealed(self._path(number))
            return (
                self._verified(stored["signed"], base64.b64decode(stored["set"]))
                if stored
                else None
            )
        except ActiServError as error:
            log.warning("Release %d cannot be used, and sync will fetch another: %s", number, error)
            return None

    def _listing(self) -> list[tuple[int, int]]:
        """Numbers, newest first. The inode tells a file from the damaged one that it replaced."""
        with suppress(OSError), os.scandir(self._folder) as entries:
            found = [(int(each.name), each.inode()) for each in entries if each.name.isdecimal()]
            return sorted(found, reverse=True)
        return []

    def _path(self, number: int) -> Path:
        return self._folder / f"{number:06}"


def forget_releases(folder: Path) -> None:
    with storage_errors(folder), suppress(FileNotFoundError):
        shutil.rmtree(folder / _FOLDER)


def sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
