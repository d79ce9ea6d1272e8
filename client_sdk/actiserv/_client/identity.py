"""Who a device is. Each token is on disk before the service hears of it, so none is ever lost."""

import hashlib
import re
import secrets
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from actiserv._client.files import read_sealed, write_sealed
from actiserv._client.releases import forget_releases
from actiserv.transport import Service, not_our_service
from actiserv_core.errors import InputError, RefusedError
from actiserv_core.files import locked, storage_errors
from actiserv_core.signal.grid import Profile

_IDENTITY = "identity"
_JOINING = "joining"


@dataclass(frozen=True)
class Identity:
    url: str
    certificate: str | None
    wearer: str
    public_key: str
    sensors: Profile
    invite_sha256: str
    token: str = field(repr=False)
    next_token: str | None = field(default=None, repr=False)
    """Set while it is unknown whether the service has taken a new token."""


def find_identity(home: Path) -> Identity | None:
    document = read_sealed(home / _IDENTITY)
    return None if document is None else Identity(**document)


def load_identity(home: Path) -> Identity:
    if (identity := find_identity(home)) is None:
        raise InputError(
            f"No wearer has joined in {home}. Call Client.join with an invite first.",
            code="not_joined",
        )
    return identity


def forget_identity(home: Path, wearer: str) -> None:
    with locked(home), storage_errors(home):
        if (present := find_identity(home)) and present.wearer == wearer:
            (home / _IDENTITY).unlink(missing_ok=True)


def folder_of(home: Path, wearer: str) -> Path:
    return home / "wearers" / wearer


def invite_sha256(invite: str) -> str:
    return hashlib.sha256(invite.encode()).hexdigest()


def join(home: Path, service: Service, invite: str, details: dict[str, Any]) -> Identity:
    """Repeated after a lost answer, this uses the invite once."""
    attempt = {"url": service.url, "invite_sha256": invite_sha256(invite)}
    earlier = read_sealed(home / _JOINING) or {}
    token = earlier["token"] if attempt.items() <= earlier.items() else _new_token()
    write_sealed(home / _JOINING, {**attempt, "token": token})
    with service.connect() as api:
        answer = api.request("POST", "/v1/join", json={**details, "invite": invite, "token": token})
    joined = answer.json("wearer", "public_key", "sensors")
    # The wearer's id becomes the name of a folder.
    if not re.fullmatch(r"[\w-]{1,64}", str(joined["wearer"])):
        raise not_our_service()
    identity = Identity(
        **attempt,
        certificate=service.certificate,
        wearer=joined["wearer"],
        public_key=joined["public_key"],
        sensors=joined["sensors"],
        token=token,
    )
    # An imported wearer has the same id in every service, and each numbers its releases from 1.
    forget_releases(folder_of(home, identity.wearer))
    with locked(home):
        _save(home, identity)
    (home / _JOINING).unlink(missing_ok=True)
    return identity


def begin_rotation(home: Path, identity: Identity) -> Identity:
    """Hold the home's lock from reading `identity` until the rotation is finished."""
    return _save(home, replace(identity, next_token=identity.next_token or _new_token()))


def finish_rotation(home: Path, identity: Identity, service: Service) -> Identity:
    if identity.next_token is None:
        return identity
    try:
        with service.connect(identity.token) as api:
            api.request("POST", "/v1/me/token", json={"token": identity.next_token}).json("token")
    except RefusedError as refusal:
        if refusal.status != 401:
            raise
        # An earlier try may have arrived, and only its answer been lost.
        with service.connect(identity.next_token) as api:
            api.request("GET", "/v1/me").json("id")
    return _save(home, replace(identity, token=identity.next_token, next_token=None))


def _save(home: Path, identity: Identity) -> Identity:
    write_sealed(home / _IDENTITY, asdict(identity))
    return identity


def _new_token() -> str:
    return secrets.token_urlsafe(32)
