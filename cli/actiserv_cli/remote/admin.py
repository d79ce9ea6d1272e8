"""Finding a running service, and speaking to it as its operator."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from actiserv import InputError
from actiserv.transport import Connection, Service
from actiserv_cli.output.console import warn
from actiserv_core.files import write_atomically

DEFAULT_PORT = 8000
_POLL_S = 0.25
_ROLES = {"personal", "global", "scheduler"}

data_dir_option = click.option(
    "--data-dir",
    type=click.Path(file_okay=False, path_type=Path),
    default="actiserv-data",
    envvar="ACTISERV_DATA_DIR",
    show_default=True,
    show_envvar=True,
    help="The service's folder.",
)


def address_path(data_dir: Path) -> Path:
    """Where `serve` says how commands on its own machine can reach it."""
    return data_dir / "address"


def announce(data_dir: Path, url: str, authority: str = "") -> None:
    """The address on one line, and then the authority to trust, if the service has its own."""
    write_atomically(address_path(data_dir), [f"{url}\n{authority}".encode()])


def local_service(data_dir: Path) -> Service:
    """The service that was last started in `data_dir`."""
    url, _, authority = (_text_of(address_path(data_dir)) or "").partition("\n")
    return Service(url or f"http://127.0.0.1:{DEFAULT_PORT}", authority or None, timeout_s=120)


def find_service(data_dir: Path) -> Service:
    service = local_service(data_dir)
    if (url := os.environ.get("ACTISERV_URL")) and url.rstrip("/") != service.url:
        service = replace(service, url=url, certificate=None)
    if certificate := os.environ.get("ACTISERV_CERTIFICATE"):
        service.certificate = Path(certificate).read_text("ascii", errors="ignore")
    return service


@contextmanager
def as_admin(data_dir: Path) -> Iterator[Connection]:
    token = os.environ.get("ACTISERV_ADMIN_TOKEN") or _text_of(data_dir / "admin-token")
    if not token or not (token.isascii() and token.isprintable()):
        raise InputError(
            f"No usable admin token is in ACTISERV_ADMIN_TOKEN or {data_dir / 'admin-token'}. "
            "Start `actiserv serve` here, or set that variable and ACTISERV_URL."
        )
    with find_service(data_dir).connect(token.strip()) as api:
        yield api


def fetch_status(api: Connection) -> dict[str, Any]:
    status: dict[str, Any] = api.request("GET", "/v1/admin/status").json("wearers", "jobs")
    return status


def fetch_workers(api: Connection) -> list[dict[str, Any]]:
    workers: list[dict[str, Any]] = api.request("GET", "/v1/admin/workers").json()
    return workers


def warn_of_missing_roles(workers: list[dict[str, Any]]) -> None:
    if missing := _ROLES - {worker["role"] for worker in workers}:
        warn(f"No {' or '.join(sorted(missing))} worker is alive. Start `actiserv worker`.")


def wait_for_jobs(api: Connection) -> dict[str, Any]:
    """Return the status once no job is queued or running."""
    while True:
        status = fetch_status(api)
        if not status["jobs"]["queued"] and not status["jobs"]["running"]:
            return status
        time.sleep(_POLL_S)


def _text_of(path: Path) -> str | None:
    try:
        return path.read_text("ascii", errors="replace").strip()
    except FileNotFoundError:
        return None
