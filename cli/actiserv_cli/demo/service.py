"""A service of the demo's own: `actiserv serve` in a scratch folder."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from actiserv import InputError, UnreachableError
from actiserv.transport import Service
from actiserv_cli.remote.admin import address_path, local_service

_START_S = 120
_STOP_S = 30


@dataclass(frozen=True)
class Running:
    service: Service
    admin_token: str
    data_dir: Path
    process: "subprocess.Popen[bytes]"


@contextmanager
def scratch_service(flags: Sequence[str]) -> Iterator[Running]:
    with TemporaryDirectory(prefix="actiserv-demo-") as scratch:
        data_dir, log_path = Path(scratch), Path(scratch, "service.log")
        with log_path.open("wb") as log:
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", "actiserv_cli", "serve", *flags],
                env=_environment(data_dir),
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )
        try:
            service = _await_start(process, data_dir, log_path)
            token = os.environ.get("ACTISERV_ADMIN_TOKEN") or (data_dir / "admin-token").read_text()
            yield Running(service, token.strip(), data_dir, process)
        finally:
            process.terminate()
            try:
                process.wait(_STOP_S)
            finally:
                process.kill()


def _environment(data_dir: Path) -> dict[str, str]:
    """Without the settings of a real service, whose database the demo must never touch."""
    inherited = {
        name: value
        for name, value in os.environ.items()
        if not name.upper().startswith("ACTISERV_") or name == "ACTISERV_ADMIN_TOKEN"
    }
    return {**inherited, "ACTISERV_DATA_DIR": str(data_dir), "ACTISERV_DRAIN_S": "0"}


def _await_start(process: "subprocess.Popen[bytes]", data_dir: Path, log_path: Path) -> Service:
    deadline = time.monotonic() + _START_S
    while not address_path(data_dir).exists():
        if process.poll() is not None:
            last_line = log_path.read_text(errors="replace").strip().rpartition("\n")[2]
            raise InputError(f"The service did not start. {last_line}")
        if time.monotonic() > deadline:
            raise UnreachableError(f"The service did not start in {_START_S} s. Try again.")
        time.sleep(0.05)
    service = local_service(data_dir)
    with service.connect() as api:
        api.request("GET", "/healthz")
    return service
