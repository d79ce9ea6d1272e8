"""A whole service as real processes on loopback, started by the commands that users run."""

import os
import subprocess
import sys
from contextlib import ExitStack, contextmanager

from sqlalchemy import text

from actiserv import Client, UnreachableError
from actiserv.transport import Service
from actiserv_cli.remote.admin import fetch_status
from actiserv_server.settings import Settings
from actiserv_server.storage.engine import make_engine
from rig.processes import Process, free_port, until
from rig.servers import Postgres, Redis, own

ACTISERV = [sys.executable, "-m", "actiserv_cli"]
ADMIN_TOKEN = "a-token-for-tests-only"
MODES = ("embedded", "celery")


def environment(**settings):
    """This process's, with these settings and no others."""
    # Without bytecode, each of the tests' many processes would compile the source again.
    dropped = ("ACTISERV_", "PYTHONDONTWRITEBYTECODE")
    kept = {name: value for name, value in os.environ.items() if not name.startswith(dropped)}
    return kept | {f"ACTISERV_{name.upper()}": str(value) for name, value in settings.items()}


def actiserv(*arguments, env=None, cwd=None):
    command = [*ACTISERV, *map(str, arguments)]
    return subprocess.run(
        command, env=env or environment(), cwd=cwd, capture_output=True, text=True, timeout=900
    )


class Stack:
    """`api` and, with Celery, `worker`, `postgres` and `redis` are the processes."""

    def __init__(self, folder, cleanup, mode, settings):
        self.folder, self._cleanup, self.mode = folder, cleanup, mode
        folder.mkdir(parents=True, exist_ok=True)
        port = free_port()
        self.url = f"http://127.0.0.1:{port}"
        stores = {"data_dir": folder / "data"}
        if mode == "celery":
            self.postgres = cleanup.enter_context(own(Postgres))
            self.redis = cleanup.enter_context(own(Redis))
            stores |= {"database_url": self.postgres.url, "broker_url": self.redis.url}
        self.env = environment(url=self.url, admin_token=ADMIN_TOKEN, **stores, **settings)
        self.api = self.start("serve", "--port", port)
        # In embedded mode, the API's process is also the one that supervises the trainers.
        self.worker = self.start("worker") if mode == "celery" else self.api
        self.await_ready()
        self.engine = make_engine(Settings(**{"database_url": None, **stores}))
        cleanup.callback(self.engine.dispose)

    def start(self, *arguments):
        log = self.folder / f"{arguments[0]}.log"
        process = Process([*ACTISERV, *arguments], log, env=self.env, cwd=self.folder)
        self._cleanup.callback(process.stop)
        return process

    def run(self, *arguments):
        return actiserv(*arguments, env=self.env, cwd=self.folder)

    def admin(self, method, path, **options):
        with Service(self.url).connect(ADMIN_TOKEN) as api:
            answer = api.request(method, f"/v1/admin/{path}", **options)
        return answer.json() if answer.content else None

    def join(self, name, **options):
        invite = self.admin("POST", "invites", json={})["invite"]
        return Client.join(self.url, invite, home=self.folder / name, name=name, **options)

    def rows(self, query):
        with self.engine.connect() as connection:
            return [tuple(row) for row in connection.execute(text(query))]

    def await_ready(self):
        def is_ready():
            assert self.api.running, self.api.log.read_text()
            try:
                with Service(self.url, patience_s=0).connect() as api:
                    return api.request("GET", "/readyz")
            except UnreachableError:
                return False

        until(is_ready)

    def settle(self):
        """The status, once every job has ended."""
        unfinished = "SELECT id FROM jobs WHERE state IN ('queued', 'running')"
        until(lambda: not self.rows(unfinished), within_s=600)
        with Service(self.url).connect(ADMIN_TOKEN) as api:
            return fetch_status(api)


@contextmanager
def running_stack(folder, mode="embedded", **settings):
    with ExitStack() as cleanup:
        yield Stack(folder, cleanup, mode, {"round_delay_s": 0.5, "drain_s": 1} | settings)
