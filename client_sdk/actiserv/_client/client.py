"""One wearer's device."""

import os
import shutil
import time
from collections.abc import Iterable
from contextlib import AbstractContextManager, suppress
from datetime import datetime
from pathlib import Path
from typing import Self

import httpx2
from numpy.typing import ArrayLike

from actiserv._client import identity
from actiserv._client.bodies import checked_note, packed_parts, packed_windows
from actiserv._client.following import FollowingRecognizer, Listener
from actiserv._client.outbox import Delivery, Outbox, SetAside
from actiserv._client.recent import RecentWindows
from actiserv._client.releases import Release, Releases
from actiserv._client.timeline import Journal
from actiserv._client.updates import Question, SyncReport, fetch_state, questions_in, suspects_in
from actiserv._client.wear import WearSampler
from actiserv._recognizer import Recognizer, Result
from actiserv.transport import Connection, Service
from actiserv_core.errors import InputError, OutboxFullError, UnreachableError
from actiserv_core.files import locked, remove_abandoned, storage_errors, write_atomically
from actiserv_core.signal.checks import activity_name, require_usable
from actiserv_core.signal.grid import HOP_S, RATE_HZ, Profile, profile_named
from actiserv_core.signal.recording import Recording

_HOME = "~/.actiserv"
_OUTBOX_BYTES = 1024**3
_POLL_S = 0.25


class Client:
    """Opens the wearer who has joined in `home`. This needs no network, and nothing to close.

    `url` and `certificate` replace those given at joining. A request may take `timeout_s`, and a
    busy service is waited for up to `patience_s`. Several threads or processes may use one home.
    """

    def __init__(
        self,
        home: str | os.PathLike[str] = _HOME,
        *,
        url: str | None = None,
        certificate: str | os.PathLike[str] | None = None,
        transport: httpx2.BaseTransport | None = None,
        timeout_s: float = 30.0,
        patience_s: float = 10.0,
        outbox_bytes: int = _OUTBOX_BYTES,
    ) -> None:
        self._home = Path(home).expanduser().absolute()
        self._joined = me = identity.load_identity(self._home)
        trusted = _pem(certificate) or me.certificate
        self._service = Service(url or me.url, trusted, transport, timeout_s, patience_s)
        self._folder = identity.folder_of(self._home, me.wearer)
        self._outbox = Outbox(self._folder, wearer=me.wearer, capacity_bytes=outbox_bytes)
        self._releases = Releases(self._folder, wearer=me.wearer, public_key=me.public_key)
        self._journal = Journal(self._folder, self._outbox)
        self._wear, self._recent = WearSampler(self._outbox), RecentWindows()
        remove_abandoned(self._folder)

    @classmethod
    def join(
        cls,
        url: str,
        invite: str,
        *,
        home: str | os.PathLike[str] = _HOME,
        name: str | None = None,
        consent: bool = False,
        sensors: Profile | None = None,
        certificate: str | os.PathLike[str] | None = None,
        replace: bool = False,
        transport: httpx2.BaseTransport | None = None,
    ) -> Self:
        """Become a wearer, pin the service's signing key, and fetch the base model.

        With the invite that `home` has joined by, this only opens it. Another invite needs
        `replace`. `consent` lets this wearer's data shape other wearers' models. `certificate`
        is a PEM file to trust for HTTPS besides the system's authorities.
        """
        folder, invite = Path(home).expanduser(), invite.rpartition("#")[2].strip()
        if not replace and (joined := identity.find_identity(folder)):
            if joined.invite_sha256 == identity.invite_sha256(invite):
                return cls(home, url=url, certificate=certificate, transport=transport)
            raise InputError(
                f"Wearer {joined.wearer} has already joined in {folder}. Open it with "
                "Client(home), choose another home, or pass replace=True.",
                code="already_joined",
            )
        details = {"name": name, "consent": consent, "sensors": sensors and profile_named(sensors)}
        identity.join(folder, Service(url, _pem(certificate), transport), invite, details)
        client = cls(home, transport=transport)
        with suppress(UnreachableError), client._connect() as api:
            fetch_state(api, client._releases, client._folder / "state")
        return client

    @property
    def wearer(self) -> str:
        """The wearer's id at the service."""
        return self._joined.wearer

    @property
    def release(self) -> Release | None:
        """The release in force on this device; None until one has been fetched."""
        return self._releases.current()

    @property
    def pending(self) -> int:
        """How many records are waiting in the outbox."""
        return len(self._outbox)

    @property
    def set_aside(self) -> list[SetAside]:
        """The records that were damaged, or that the service rejected."""
        return self._outbox.set_aside()

    def record(
        self,
        activity: str,
        samples: ArrayLike,
        *,
        rate_hz: float | None = None,
        time_s: ArrayLike | None = None,
        add_activity: bool = True,
    ) -> list[str]:
        """Store samples (n, 3) or (n, 6) of one activity. They are on disk when this returns.

        Without `add_activity`, the service rejects an activity that it does not list. Returns the
        recording's id, or several where it is long enough to be sent in parts.
        """
        label = {"labels": [{"activity": activity_name(activity)}], "add_activities": add_activity}
        parts = packed_parts(self._recording(samples, rate_hz, time_s))
        return self._outbox.add("recordings", [{**label, "signal": part} for part in parts])

    def correct(self, result: Result, activity: str, *, add_activity: bool = True) -> None:
        """Say what the wearer was really doing in the window of `result`.

        It speaks for its bout: up to 10 s of the motion on either side go with it.
        """
        if not isinstance(result, Result):
            raise InputError("correct() takes a Result from push(), and then the activity.")
        window = self._recording(result.samples, RATE_HZ, None)
        require_usable(window)
        windows, at = self._recent.around(result)
        signal = packed_windows(windows, gravity=window.gravity)
        label = {"activity": activity_name(activity), "add_activities": add_activity}
        answer = {"answered": result.activity, "model": result.model, "at_s": round(at * HOP_S, 2)}
        self._outbox.add("corrections", [{**label, **answer, "signal": signal}])

    def answer(self, question: Question, activity: str, *, add_activity: bool = True) -> None:
        """Say what the wearer did in the middle of the question's span, or "other"."""
        said = {"activity": activity_name(activity), "add_activities": add_activity}
        self._outbox.add("answers", [{"question": _id_of(question), **said}])

    def skip(self, question: Question) -> None:
        """Decline a question. The service does not ask about such motion again."""
        self._outbox.add("answers", [{"question": _id_of(question), "activity": None}])

    def report(self, *, works: bool, note: str = "") -> None:
        """Tell the operator whether recognition works for this wearer."""
        self._outbox.add("reports", [{"works": bool(works), "note": checked_note(note)}])

    def sync(self, *, wait_s: float = 0.0) -> SyncReport:
        """Upload the outbox, then fetch a newer set or only its mask.

        While the service is training for this wearer, keep fetching for up to `wait_s`.
        """
        before = self.release
        self._wear.flush()
        with self._connect() as api:
            delivery = self._send(api)
            give_up_s = time.monotonic() + wait_s
            while (state := fetch_state(api, self._releases, self._folder / "state"))["training"]:
                if (left_s := give_up_s - time.monotonic()) <= 0:
                    break
                time.sleep(min(_POLL_S, left_s))
        if delivery.server_error is not None:
            raise delivery.server_error
        return SyncReport(
            uploaded=delivery.uploaded,
            set_aside=tuple(delivery.set_aside),
            release=self.release,
            updated=self.release != before,
            training=state["training"],
            suspects=suspects_in(state),
            notice=state["notice"],
            questions=questions_in(state),
        )

    def recognizer(
        self,
        *,
        min_reliability: float = 0.0,
        share_timeline: bool = False,
        share_wear: bool = False,
        started_at: datetime | None = None,
    ) -> Recognizer:
        """It works offline, and takes each new release between windows.

        With `share_timeline`, `sync` sends what was recognised, with steps and intensity but no
        samples. With `share_wear` it sends a bounded sample of the motion, which the wearer's own
        model learns from. `started_at` is the time of the first sample; unset, the device's clock
        gives it.
        """
        listeners: list[Listener] = [self._recent.hear]
        if share_wear:
            listeners.append(self._wear.hear)
        if share_timeline:
            self._journal.begin()
            listeners.append(self._journal.hear)
        return FollowingRecognizer(
            self._releases,
            sensors=self._joined.sensors,
            min_reliability=min_reliability,
            started_at=started_at,
            listeners=listeners,
        )

    def retry_set_aside(self) -> int:
        """Put the records that were set aside back in the outbox, and say how many."""
        return self._outbox.retry_set_aside()

    def activities(self) -> list[str]:
        """The activities that the service lists."""
        with self._connect() as api:
            return [each["name"] for each in api.request("GET", "/v1/activities").json()]

    def add_activity(self, activity: str) -> None:
        with self._connect() as api:
            api.request("POST", "/v1/activities", json={"name": activity_name(activity)}).json(
                "name"
            )

    def drop_activities(self, activities: Iterable[str]) -> None:
        """Have the wearer's own model leave out exactly these, from its next release on."""
        if isinstance(activities, str):
            raise InputError(f"drop_activities() takes a list, such as [{activities!r}].")
        dropped = {"activities": [activity_name(activity) for activity in activities]}
        with self._connect() as api:
            api.request("PUT", "/v1/me/dropped", json=dropped).json("activities")

    def forget_wear(self) -> None:
        """Delete the wear that the service has kept, and the model that learnt from it."""
        with self._connect() as api:
            api.request("DELETE", "/v1/wear").require_empty()

    def set_consent(self, consent: bool) -> None:
        """Withdrawing it retires every set that this wearer's data helped to make for others."""
        with self._connect() as api:
            api.request("PATCH", "/v1/me", json={"consent": consent}).json("consent")

    def export(self, path: str | os.PathLike[str]) -> None:
        """Save everything that the service holds of this wearer, as a zipped study."""
        with self._connect() as api, api.stream("GET", "/v1/me/export") as response:
            write_atomically(Path(path).expanduser(), response.iter_bytes())

    def rotate_token(self) -> None:
        """Replace the device's token. If the network fails, the next request completes this."""
        with locked(self._home):
            rotating = identity.begin_rotation(self._home, self._identity())
            identity.finish_rotation(self._home, rotating, self._service)

    def erase(self) -> None:
        """Delete the wearer and all their data, at the service and then on this device."""
        with self._connect() as api:
            api.request("DELETE", "/v1/me").require_empty()
        with storage_errors(self._folder), suppress(FileNotFoundError):
            shutil.rmtree(self._folder)
        identity.forget_identity(self._home, self.wearer)

    def _send(self, api: Connection) -> Delivery:
        earlier = Delivery(0, [])
        try:
            self._journal.flush()
        except OutboxFullError:
            earlier = self._outbox.send(api)
            with suppress(OutboxFullError):
                self._journal.flush()
        delivery = self._outbox.send(api)
        delivery.uploaded += earlier.uploaded
        delivery.set_aside += earlier.set_aside
        return delivery

    def _recording(
        self, samples: ArrayLike, rate_hz: float | None, time_s: ArrayLike | None
    ) -> Recording:
        gravity = self._identity().sensors != "linear"
        return Recording.from_samples(samples, rate_hz=rate_hz, time_s=time_s, gravity=gravity)

    def _identity(self) -> identity.Identity:
        """Read anew, since another process may have rotated the token, or joined."""
        me = identity.load_identity(self._home)
        if (me.wearer, me.public_key) != (self._joined.wearer, self._joined.public_key):
            raise InputError(
                f"Another wearer has since joined in {self._home}. Open a new Client.",
                code="other_wearer",
            )
        return me

    def _connect(self) -> AbstractContextManager[Connection]:
        if (me := self._identity()).next_token is not None:
            with locked(self._home):
                me = identity.finish_rotation(self._home, self._identity(), self._service)
        return self._service.connect(me.token)


def _id_of(question: Question) -> int:
    if not isinstance(question, Question):
        raise InputError("That is not a Question. Pass one of sync().questions.")
    return question.id


def _pem(path: str | os.PathLike[str] | None) -> str | None:
    if path is None:
        return None
    with storage_errors(Path(path)):
        return Path(path).expanduser().read_text("ascii", errors="ignore")
