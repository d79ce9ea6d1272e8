"""Where a service listens, and under which addresses it is known."""

import socket
import ssl
from pathlib import Path

from actiserv import InputError

_LOOPBACK_OF = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        cause = str(error.strerror).partition(" (while")[0]
        raise InputError(
            f"Cannot listen on {host} port {port}: {cause}. Choose another --port or --host."
        ) from error
    # asyncio leaves this off for a socket that it did not make, and each answer then takes 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def require_matching(certificate: Path | None, key: Path | None) -> None:
    if certificate is None:
        raise InputError("--tls-key needs --tls-cert. Give both.")
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(certificate, key, password="")
    except ssl.SSLError:
        raise InputError(
            f"{certificate} and its key cannot be used. Give a matching pair of PEM files, "
            "without a passphrase, as --tls-cert and --tls-key."
        ) from None


def reachable(host: str) -> str:
    """The address at which this machine reaches a service that listens on `host`."""
    return _LOOPBACK_OF.get(host, host)


def url_of(host: str, port: int, *, secure: bool) -> str:
    return f"{'https' if secure else 'http'}://{f'[{host}]' if ':' in host else host}:{port}"
