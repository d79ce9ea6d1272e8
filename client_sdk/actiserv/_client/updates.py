"""Asking the service what is new. While nothing is, that is one request with no body either way."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from actiserv._client.files import read_sealed, write_sealed
from actiserv._client.outbox import SetAside
from actiserv._client.releases import Release, Releases, sha256
from actiserv.transport import Connection, not_our_service
from actiserv_core.errors import ModelError, RefusedError, StorageError
from actiserv_core.model.binary import LATEST_FORMAT


@dataclass(frozen=True)
class Suspect:
    """A recording whose label the service doubts. It is not used until an operator has looked.

    With `partly`, only the part that looks like something else is left out.
    """

    recording: str
    activity: str
    looks_like: str
    partly: bool = False


@dataclass(frozen=True)
class Question:
    """What was the wearer doing from `start` to `end`? Their model takes it for `guess`."""

    id: int
    start: datetime
    end: datetime
    guess: str


@dataclass(frozen=True)
class SyncReport:
    """What a sync did, and what the service had to say.

    `release` is the one in force, and `updated` says that it is new. `training` says that more
    may follow soon. `notice` is for the wearer: what personal training still needs, or why
    their feedback changed nothing. `questions` are about shared wear, the most useful first.
    """

    uploaded: int
    set_aside: tuple[SetAside, ...]
    release: Release | None
    updated: bool
    training: bool
    suspects: tuple[Suspect, ...]
    notice: str | None
    questions: tuple[Question, ...] = ()


def fetch_state(api: Connection, releases: Releases, state_path: Path) -> dict[str, Any]:
    """Install the release in force, and return the service's word on this wearer."""
    # Read first: a sync in another process may install a later release than this answer names.
    highest = releases.highest_number()
    known = _known_state(state_path, releases.current())
    headers = {"If-None-Match": known["etag"]} if known else {}
    answer = api.request("GET", f"/v1/sync?format={LATEST_FORMAT}", headers=headers)
    if answer.status == 304:
        if known is None:
            raise not_our_service()
        return known
    state: dict[str, Any] = answer.json("release", "training", "suspects", "notice")
    if (signed := state.pop("release")) is not None:
        try:
            _take(api, releases, signed, highest)
        except RefusedError as refusal:
            if refusal.status != 404:
                raise
            # The set was withdrawn a moment ago, and another will be released.
            return {**state, "training": True}
    number = signed["number"] if signed else None
    # Without this note the next sync is only a little longer.
    with suppress(StorageError):
        write_sealed(state_path, {**state, "etag": answer.etag, "number": number})
    return state


def suspects_in(state: dict[str, Any]) -> tuple[Suspect, ...]:
    return tuple(
        Suspect(each["recording"], each["activity"], each["looks_like"], each.get("partly", False))
        for each in state["suspects"]
    )


def questions_in(state: dict[str, Any]) -> tuple[Question, ...]:
    read = datetime.fromisoformat
    return tuple(
        Question(each["id"], read(each["start"]), read(each["end"]), each["guess"])
        for each in state.get("questions", ())
    )


def _take(api: Connection, releases: Releases, signed: dict[str, Any], highest: int) -> None:
    releases.require_signed(signed)
    if signed["number"] < highest:
        raise ModelError(
            f"Release {signed['number']} is older than release {highest}, which this device has. "
            "The present model stays in use; tell the operator.",
            code="replayed_release",
        )
    current = releases.current()
    if current is not None and current.number > signed["number"]:
        return
    # The same number has another set if an earlier SDK fetched it, in an earlier format.
    if current is None or sha256(current.model.set_bytes) != signed["set_sha256"]:
        releases.install(signed, api.request("GET", f"/v1/sets/{signed['set_sha256']}").content)
    elif current.number < signed["number"]:
        releases.install(signed, current.model.set_bytes)


def _known_state(path: Path, current: Release | None) -> dict[str, Any] | None:
    """The last answer, unless the release that it named has since been lost."""
    with suppress(StorageError):
        state = read_sealed(path)
        if state and state["etag"] and state["number"] in (None, current and current.number):
            return state
    return None
