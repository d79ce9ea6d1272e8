"""The container files, checked and then replayed with no Docker engine.

The image's build stage runs in a clean virtual environment, and each service's command,
environment and health check come from the compose file. Volumes become folders, host names
become loopback ports, and this machine's Postgres and Redis stand in for their images.
"""

import re
import shlex
import shutil
import subprocess
import sys
from contextlib import ExitStack
from graphlib import TopologicalSorter
from pathlib import Path
from tempfile import NamedTemporaryFile

import pytest
import yaml

from actiserv import Client
from actiserv_cli.remote.admin import local_service
from rig.motion import COMMON, motion, write_study
from rig.needs import ROOT, program
from rig.processes import Process, free_port, until
from rig.servers import Postgres, Redis, own
from rig.stack import environment

pytestmark = pytest.mark.deploy

BIN = Path(sys.executable).parent


def configuration(**settings):
    with NamedTemporaryFile() as no_variables:
        command = [program("docker-compose"), "--env-file", no_variables.name, "config"]
        printed = subprocess.check_output(command, cwd=ROOT, env=environment(**settings))
    return yaml.safe_load(printed)["services"]


def instructions():
    lines = (ROOT / "Dockerfile").read_text().replace("\\\n", "").splitlines()
    return [line.split(maxsplit=1) for line in lines if line and not line.startswith("#")]


def test_the_files_are_valid_and_publish_only_the_api_on_loopback():
    schema = ["--builtin-schema", "vendor.compose-spec"]
    subprocess.run([BIN / "check-jsonschema", *schema, ROOT / "docker-compose.yml"], check=True)
    subprocess.run([BIN / "hadolint", ROOT / "Dockerfile"], check=True)

    ports = {name: each["ports"] for name, each in configuration().items() if "ports" in each}
    assert list(ports) == ["api"]
    assert ["127.0.0.1" in str(port) for port in ports["api"]] == [True]
    assert dict(instructions())["USER"] not in ("0", "root")


def test_every_containers_log_is_bounded():
    assert all(each["logging"]["options"]["max-size"] for each in configuration().values())


class Replay:
    def __init__(self, root, cleanup):
        self.root, self.cleanup, self.hosts, self.processes = root, cleanup, {}, {}
        for folder in ("source", "data", "secrets"):
            (root / folder).mkdir()

    def local(self, text):
        for host, address in self.hosts.items():
            text = text.replace(host, address)
        text = text.replace("0.0.0.0", "127.0.0.1")
        return re.sub(r"(?<![\w/])/(opt/actiserv|data|secrets)\b", rf"{self.root}/\1", text)

    def build(self):
        # Compiling every module would take longer than all the rest.
        self.env = environment() | {"PIP_COMPILE": "0"}
        self.env["PATH"] = f"{BIN}:{self.env['PATH']}"
        source, stage = self.root / "source", None
        for verb, rest in instructions():
            if verb == "FROM":
                stage = rest.partition(" AS ")[2]
            elif (stage, verb) == ("build", "COPY"):
                self._copy(*shlex.split(rest))
            elif (stage, verb) == ("build", "RUN"):
                subprocess.run(["sh", "-c", self.local(rest)], cwd=source, env=self.env, check=True)
            elif verb == "ENV":
                pairs = shlex.split(self.local(rest).replace("$PATH", "/usr/bin:/bin"))
                self.env |= dict(pair.split("=", 1) for pair in pairs)
        shutil.rmtree(source)

    def up(self, services):
        self.services = services
        order = TopologicalSorter(
            {name: each.get("depends_on", ()) for name, each in services.items()}
        )
        for name in order.static_order():
            if name == "postgres":
                password_file = self.local(services[name]["environment"]["POSTGRES_PASSWORD_FILE"])
                self._stand_in("postgres:5432", own(Postgres, password_file))
            elif name == "redis":
                self._stand_in("redis:6379", own(Redis, services[name]["command"][1:]))
            elif "healthcheck" in services[name]:
                command = map(self.local, services[name]["command"])
                process = Process(command, self.root / f"{name}.log", **self._options(name))
                self.cleanup.callback(process.stop)
                self.processes[name] = process
            else:
                done = self.execute(name, *services[name]["command"])
                assert done.returncode == 0, done.stderr

    def is_healthy(self, name):
        return self.execute(name, *self.services[name]["healthcheck"]["test"][1:]).returncode == 0

    def execute(self, name, *command):
        command = [self.local(str(part)) for part in command]
        return subprocess.run(command, capture_output=True, text=True, **self._options(name))

    def _options(self, name):
        own_env = self.services[name].get("environment", {})
        env = self.env | {key: self.local(value) for key, value in own_env.items()}
        return {"env": env, "cwd": self.root / "data"}

    def _stand_in(self, host, server):
        self.hosts[host] = f"127.0.0.1:{self.cleanup.enter_context(server).port}"

    def _copy(self, *paths):
        allowed = (ROOT / ".dockerignore").read_text().split()
        for name in paths[:-1]:
            assert f"!{name}" in allowed
            copy = shutil.copytree if (ROOT / name).is_dir() else shutil.copy
            copy(ROOT / name, self.root / "source" / paths[-1])


def test_the_replayed_services_run_the_loop_over_https(tmp_path):
    services = configuration(port=free_port(), https="localhost", api_processes=2)
    with ExitStack() as cleanup:
        replay = Replay(tmp_path, cleanup)
        replay.build()
        replay.up(services)
        assert set(replay.processes) == {"api", "worker", "scheduler"}
        until(lambda: all(map(replay.is_healthy, replay.processes)))
        password = (tmp_path / "secrets/postgres").read_text()
        assert replay.execute("secrets", *replay.services["secrets"]["command"]).returncode == 0
        assert (tmp_path / "secrets/postgres").read_text() == password

        study = write_study(tmp_path / "study")
        assert replay.execute("api", "actiserv", "import", study, "--wait").returncode == 0
        token = replay.execute("api", "cat", "/data/admin-token").stdout.strip()
        with local_service(tmp_path / "data").connect(token) as admin:
            link = admin.request("POST", "/v1/admin/invites", json={}).json()["link"]
        authority = tmp_path / "data/tls/authority.pem"
        url = link.partition("/phone")[0]
        client = Client.join(url, link, home=tmp_path / "home", certificate=authority)
        client.record("rowing", motion("rowing", 40), rate_hz=50)

        assert url.startswith("https://localhost:")
        assert set(client.sync(wait_s=300).release.model.activities) == {*COMMON, "rowing"}
        assert [process.stop() for process in replay.processes.values()] == [0, 0, 0]
        assert not any(map(replay.is_healthy, replay.processes))
