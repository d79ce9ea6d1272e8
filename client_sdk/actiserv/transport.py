"""HTTP, with every failure sorted into "could not reach" or "was refused".

The client and the command share it. It is no part of the interface that releases keep.
"""

import json
import random
import ssl
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from email.utils import parsedate_to_datetime
from functools import lru_cache
from typing import Any

import httpx2

from actiserv_core.errors import (
    ActiServError,
    BusyError,
    InputError,
    RefusedError,
    UnreachableError,
)

_LARGEST_ANSWER = 64 * 1024 * 1024
_LONGEST_PAUSE_S = 3600.0
_LOOPBACK = ("localhost", "127.0.0.1", "::1")


@dataclass(frozen=True)
class Answer:
    status: int
    etag: str | None
    content: bytes

    def json(self, *keys: str) -> Any:
        """The document, which has these keys unless something else answered for the service."""
        try:
            document = json.loads(self.content)
            if not keys or (isinstance(document, dict) and set(keys) <= document.keys()):
                return document
        except (ValueError, RecursionError):
            pass
        raise not_our_service()

    def require_empty(self) -> None:
        if self.status != 204:
            raise not_our_service()


@dataclass
class Service:
    """How to reach a service. It holds no socket, only how long it was asked to stay away."""

    url: str
    certificate: str | None = None
    transport: httpx2.BaseTransport | None = None
    timeout_s: float = 30.0
    patience_s: float = 10.0
    quiet_until_s: float = field(default=0.0, init=False)

    def __post_init__(self) -> None:
        self.url = _service_url(self.url)

    @contextmanager
    def connect(self, token: str | None = None) -> Iterator["Connection"]:
        with httpx2.Client(
            base_url=self.url,
            headers={"Authorization": f"Bearer {token}"} if token else None,
            transport=self.transport,
            timeout=self.timeout_s,
            verify=_trusting(self.certificate),
            # A proxy from the environment would look for the service on its own machine.
            trust_env=httpx2.URL(self.url).host not in _LOOPBACK,
        ) as http:
            yield Connection(self, http)


@dataclass(frozen=True)
class Connection:
    service: Service
    http: httpx2.Client

    def request(self, method: str, path: str, **options: Any) -> Answer:
        with self.stream(method, path, **options) as response:
            return _read(response)

    @contextmanager
    def stream(self, method: str, path: str, **options: Any) -> Iterator[httpx2.Response]:
        """A successful response, after waiting as told for up to the service's `patience_s`."""
        give_up_s = time.monotonic() + self.service.patience_s
        try:
            while True:
                self._keep_quiet(give_up_s)
                with self.http.stream(method, path, **options) as response:
                    if response.is_success or response.status_code == 304:
                        yield response
                        return
                    if (pause_s := _pause_asked_s(response)) is None:
                        raise _failure(_read(response), self.service.url)
                # Devices that were turned away together must not come back together.
                self.service.quiet_until_s = time.monotonic() + pause_s * random.uniform(1, 1.5)
        except httpx2.RequestError as error:
            raise _unreachable(error, self.service.url) from error

    def _keep_quiet(self, give_up_s: float) -> None:
        wait_s = self.service.quiet_until_s - time.monotonic()
        if wait_s <= 0:
            return
        if self.service.quiet_until_s > give_up_s:
            raise BusyError(
                f"{self.service.url} is busy, or cannot use its database. "
                f"Try again in {wait_s:.0f} s.",
                retry_after_s=wait_s,
            )
        time.sleep(wait_s)


def not_our_service() -> UnreachableError:
    return UnreachableError(
        "The answer did not come from ActiServ. Check the address, and any proxy or "
        "sign-in page of the network.",
        code="bad_answer",
    )


def _unreachable(error: httpx2.RequestError, url: str) -> UnreachableError:
    cause: BaseException | None = error
    while cause is not None and not isinstance(cause, ssl.SSLCertVerificationError):
        cause = cause.__cause__ or cause.__context__
    if cause is not None:
        return UnreachableError(
            f"The certificate of {url} is not trusted: {cause}. Use the name that it was made for, "
            "and pass the service's authority.pem as certificate= or ACTISERV_CERTIFICATE.",
            code="untrusted_certificate",
        )
    return UnreachableError(
        f"Cannot reach {url}: {str(error).rstrip('.') or type(error).__name__}. "
        "Check the address, and that the service is running."
    )


def _read(response: httpx2.Response) -> Answer:
    content = bytearray()
    for chunk in response.iter_bytes():
        content += chunk
        if len(content) > _LARGEST_ANSWER:
            raise not_our_service()
    return Answer(response.status_code, response.headers.get("ETag"), bytes(content))


def _failure(answer: Answer, url: str) -> ActiServError:
    if answer.status >= 500:
        return UnreachableError(
            f"{url} answered with error {answer.status}. Try again later, or see its log.",
            code="server_error",
        )
    try:
        problem = answer.json("code", "message")
    except UnreachableError as error:
        if answer.status != 413:
            return error
        problem = {"code": "too_large", "message": "A proxy refused the size. Raise its limit."}
    return RefusedError(str(problem["message"]), code=str(problem["code"]), status=answer.status)


def _pause_asked_s(response: httpx2.Response) -> float | None:
    asked = response.headers.get("Retry-After")
    if response.status_code != 429 and not (response.status_code >= 500 and asked):
        return None
    try:
        pause_s = float(asked or 1)
    except ValueError:
        try:
            pause_s = parsedate_to_datetime(str(asked)).timestamp() - time.time()
        except (ValueError, OverflowError):
            pause_s = 1.0
    return min(pause_s, _LONGEST_PAUSE_S) if pause_s > 0.1 else 0.1


def _service_url(text: str) -> str:
    try:
        url = httpx2.URL(text)
        if url.scheme in ("http", "https") and url.host and (url.port or 0) < 65536:
            return str(url).rstrip("/")
    except (httpx2.InvalidURL, TypeError):
        pass
    raise InputError(
        f"{text!r} is no address of a service. Write it as https://host or http://host:port.",
        code="bad_url",
    )


@lru_cache(maxsize=8)
def _trusting(certificate: str | None) -> ssl.SSLContext:
    """Kept, because reading the system's authorities takes far longer than a sync."""
    context = httpx2.create_ssl_context()
    try:
        if certificate is not None:
            context.load_verify_locations(cadata=certificate)
    except (ssl.SSLError, TypeError, ValueError):
        raise InputError(
            "The certificate cannot be read. Give the service's certificate as a PEM file.",
            code="bad_certificate",
        ) from None
    return context
