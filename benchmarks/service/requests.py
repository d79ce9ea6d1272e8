"""Uploads, pushes and unchanged syncs, beside bare routes that use the same database."""

import json
import secrets
import sys
import time
from base64 import b64encode
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from http.client import HTTPConnection
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import click
import httpx2
import numpy as np
from rich.table import Table

from actiserv_cli.arguments.studies import open_study
from actiserv_cli.output.console import out
from actiserv_core.wire.signal import pack_signal
from actiserv_readers.study import Study
from benchmarks.service.usage import cpu_s
from benchmarks.simulated import perturbed
from rig.exports import push_messages
from rig.processes import Process, free_port, until
from rig.stack import Stack, running_stack

DEVICES = 4
_DATABASES = {"SQLite": "embedded", "Postgres": "celery"}
# Jobs are written but never come due, so that training takes no core from either side.
_SETTINGS = {"personal_delay_s": 86_400, "wearer_requests_per_minute": 10**9}


@dataclass(frozen=True)
class Device:
    number: int
    wearer: str
    headers: dict[str, str]


@dataclass
class Side:
    """One server, and what each round measured of it."""

    port: int
    pid: int
    prefix: str
    rates: list[float] = field(default_factory=list)
    cpu_s: list[float] = field(default_factory=list)

    def measure(self, devices: list[Device], send: "Send", count: int) -> None:
        def repeat(device: Device) -> None:
            with closing(HTTPConnection("127.0.0.1", self.port)) as connection:
                for _ in range(count // len(devices)):
                    send(connection, self.prefix.format(wearer=device.wearer), device)

        started_s, used_s = time.perf_counter(), cpu_s(self.pid)
        with ThreadPoolExecutor(len(devices)) as pool:
            list(pool.map(repeat, devices))
        self.rates.append(count / (time.perf_counter() - started_s))
        self.cpu_s.append((cpu_s(self.pid) - used_s) / count)


Send = Callable[[HTTPConnection, str, Device], None]


@click.command("requests")
@click.argument("source", metavar="[STUDY]", default="shoulder")
@click.option("--rounds", default=7, show_default=True)
@click.option("--count", default=300, show_default=True, help="Requests in each round.")
@click.option("--only", default="", help="Only requests with this in their name, such as push.")
def command(source: str, rounds: int, count: int, only: str) -> None:
    """Requests a second from four simulated wearers, and the server's CPU time for each."""
    study = open_study(source)
    table = Table("database", "request", "a second", "bare", "ratio", "CPU ms", "bare")
    for database, mode in _DATABASES.items():
        with _servers(mode) as (stack, bare, bare_port):
            devices = [_join(stack, number) for number in range(DEVICES)]
            loads = {"unchanged sync": _sync}
            loads |= {f"upload, {seconds} s": _uploading(study, seconds) for seconds in (10, 60)}
            loads["push, 1 s"] = _pushing(study, rounds * count // DEVICES)
            for name, send in loads.items():
                if only not in name:
                    continue
                ours = Side(httpx2.URL(stack.url).port or 0, stack.api.popen.pid, "/v1")
                peer = Side(bare_port, bare.popen.pid, "/{wearer}")
                for _ in range(rounds):
                    ours.measure(devices, send, count)
                    peer.measure(devices, send, count)
                table.add_row(database, name, *_figures(ours, peer))
    out.print(table)


def _figures(ours: Side, peer: Side) -> list[str]:
    ratio = median(one / other for one, other in zip(ours.rates, peer.rates, strict=True))
    rates = [f"{median(side.rates):.0f}" for side in (ours, peer)]
    return [*rates, f"{ratio:.2f}", *(f"{median(side.cpu_s) * 1000:.2f}" for side in (ours, peer))]


@contextmanager
def _servers(mode: str) -> Iterator[tuple[Stack, Process, int]]:
    with TemporaryDirectory() as folder, running_stack(Path(folder), mode, **_SETTINGS) as stack:
        port = free_port()
        command = [sys.executable, "-m", "benchmarks.service.bare", port]
        bare = Process(command, Path(folder, "bare.log"), env=stack.env)
        try:
            until(lambda: "Uvicorn running" in bare.log.read_text())
            yield stack, bare, port
        finally:
            bare.stop()


def _join(stack: Stack, number: int) -> Device:
    invite = stack.admin("POST", "invites", json={})["invite"]
    joined = httpx2.post(f"{stack.url}/v1/join", json={"invite": invite}, trust_env=False).json()
    headers = {"Authorization": f"Bearer {joined['token']}", "Content-Type": "application/json"}
    synced = httpx2.get(f"{stack.url}/v1/sync", headers=headers, trust_env=False)
    return Device(number, joined["wearer"], headers | {"If-None-Match": synced.headers["ETag"]})


def _sync(connection: HTTPConnection, prefix: str, device: Device) -> None:
    connection.request("GET", f"{prefix}/sync", headers=device.headers)
    _expect(connection, 304)


def _uploading(study: Study, seconds: int) -> Send:
    real = max(map(study.load, study.entries[:20]), key=len)
    # Repeated where it is shorter; only its size and plausibility matter here.
    rows = [row % len(real) for row in range(50 * seconds)]
    piece = real.from_samples(real.samples[rows], rate_hz=50, gravity=real.gravity)
    bodies = []
    for number in range(DEVICES):
        samples = perturbed(piece, number).samples
        packed = pack_signal(piece.from_samples(samples, rate_hz=50, gravity=real.gravity))
        signal = {"packed": b64encode(packed).decode()}
        upload = {"labels": [{"activity": "walking"}], "add_activities": True, "signal": signal}
        bodies.append(json.dumps(upload).encode())

    def send(connection: HTTPConnection, prefix: str, device: Device) -> None:
        path = f"{prefix}/recordings/{secrets.token_hex(16)}"
        connection.request("PUT", path, bodies[device.number], device.headers)
        _expect(connection, 201)

    return send


def _pushing(study: Study, messages: int) -> Send:
    """Sensor Logger as it comes: a message a second, with three sensors at 100 Hz."""
    real = max(map(study.load, study.entries[:20]), key=len).samples
    samples = real[np.arange(100 * messages) // 2 % len(real)]
    sent = push_messages(samples, start_s=int(time.time()) - messages, rate_hz=100)
    bodies = [json.dumps(message).encode() for message in sent]
    unsent: dict[object, Iterator[bytes]] = defaultdict(lambda: iter(bodies))

    def send(connection: HTTPConnection, prefix: str, device: Device) -> None:
        body = next(unsent[prefix, device.number])
        connection.request("POST", f"{prefix}/push", body, device.headers)
        _expect(connection, 200)

    return send


def _expect(connection: HTTPConnection, status: int) -> None:
    answer = connection.getresponse()
    body = answer.read()
    if answer.status != status:
        raise click.ClickException(f"Expected {status}, and got {answer.status}: {body!r}")
