import os
import re
import signal
import socket
import stat
from contextlib import chdir
from pathlib import Path
from unittest.mock import patch

import pytest

from actiserv import Client, UnreachableError
from actiserv_cli.remote.admin import address_path, local_service
from actiserv_server.http import tls
from rig.commands import command
from rig.motion import motion, write_study
from rig.needs import ROOT
from rig.processes import Process, free_port, is_alive, until
from rig.stack import ACTISERV, environment


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    """An empty service over HTTPS, with no setting but its flags."""
    folder = tmp_path_factory.mktemp("served")
    serve = [*ACTISERV, "serve", "--port", 0, "--https", "localhost"]
    process = Process(serve, folder / "serve.log", cwd=folder, env=environment())
    try:
        until(lambda: address_path(folder / "actiserv-data").exists() or not process.running)
        yield process, folder / "actiserv-data"
    finally:
        process.stop()


def invite(data_dir):
    token = (data_dir / "admin-token").read_text().strip()
    with local_service(data_dir).connect(token) as admin:
        return admin.request("POST", "/v1/admin/invites", json={}).json()["invite"]


def run(folder, *arguments, **settings):
    with chdir(folder), patch.dict(os.environ, environment(**settings), clear=True):
        return command(*arguments)


def test_commands_find_the_service_by_its_folder_and_the_log_only_names_the_token_file(served):
    process, data_dir = served

    status = run(data_dir.parent, "status", "--json").json()

    assert (status["wearers"], status["recordings"], status["windows"]) == (0, 0, 0)
    assert local_service(data_dir).url.startswith("https://127.0.0.1:")
    assert stat.S_IMODE((data_dir / "admin-token").stat().st_mode) == 0o600
    assert "admin-token" in process.log.read_text()
    assert (data_dir / "admin-token").read_text().strip() not in process.log.read_text()


def test_several_api_processes_count_together_and_end_with_their_parent(tmp_path):
    serve = [*ACTISERV, "serve", "--port", 0, "--api-processes", 2]
    # With a broker named it starts no trainers, and it never connects to it.
    env = environment(broker_url=f"redis://127.0.0.1:{free_port()}")
    process = Process(serve, tmp_path / "serve.log", cwd=tmp_path, env=env)
    try:
        until(lambda: process.log.read_text().count("startup complete") == 2 or not process.running)
        pids = [int(pid) for pid in re.findall(r"server process \[(\d+)", process.log.read_text())]
        for frozen in pids:
            os.kill(frozen, signal.SIGSTOP)
            invite(tmp_path / "actiserv-data")
            os.kill(frozen, signal.SIGCONT)

        def counted():
            with local_service(tmp_path / "actiserv-data").connect() as api:
                return b'invites",status="201"} 2.0' in api.request("GET", "/metrics").content

        until(counted)
        process.kill()
        until(lambda: not any(map(is_alive, pids)))
    finally:
        process.stop()


def test_a_device_needs_the_authority_which_outlasts_a_change_of_name(served, tmp_path):
    _, data_dir = served
    url, authority = local_service(data_dir).url, tls.authority_path(data_dir)
    with pytest.raises(UnreachableError) as untrusted:
        Client.join(url, invite(data_dir), home=tmp_path)
    Client.join(url, invite(data_dir), home=tmp_path, certificate=authority)
    with local_service(data_dir).connect() as phone:
        offered = phone.request("GET", "/authority.pem").content

    tls.issue(data_dir, "another-name.local")

    assert (untrusted.value.code, authority.read_bytes()) == ("untrusted_certificate", offered)
    assert Client(tmp_path).sync().release.stage == "base"


@pytest.mark.parametrize(
    ("name", "files"), [("README.md", []), ("docs/sdk.md", ["my-data.zip", "own.model"])]
)
def test_the_examples_of_the_sdk_run(served, tmp_path, monkeypatch, name, files):
    _, data_dir = served
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    samples = motion("walking", 30, rate_hz=100)
    given = {"url": local_service(data_dir).url, "invite": invite(data_dir), "samples": samples}
    Client.join(given["url"], given["invite"], certificate=tls.authority_path(data_dir))
    page = (ROOT / name).read_text()
    examples = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    # The SDK's page ends by erasing its wearer, which leaves the service empty for other tests.
    examples += [] if "erase" in page else ["client.erase()"]

    exec("\n".join(examples), {**given, "sensor": samples.reshape(30, 100, 6)})

    assert {path.name for path in Path().iterdir()} == {".actiserv", *files}


def test_a_study_with_one_bad_recording_stores_nothing(served, tmp_path):
    _, data_dir = served
    study = write_study(tmp_path / "study", seconds=4)
    last = study / "w2-v1-running.csv"
    last.write_text("no,motion\nis,here\n")

    assert last.name in run(tmp_path, "import", study, "--data-dir", data_dir).refusal()
    assert "recordings  0\n" in run(tmp_path, "status", "--data-dir", data_dir).out


def test_a_wrong_token_is_one_line(served, tmp_path):
    assert "token" in run(tmp_path, "status", data_dir=served[1], admin_token="wrong").refusal()


def test_workers_do_not_outlive_a_killed_service(served):
    process, _ = served
    children = process.children()

    process.kill()

    assert len(children) == 2
    until(lambda: not any(map(is_alive, children)))


def test_a_port_in_use_is_one_line(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = run(tmp_path, "serve", "--port", taken.getsockname()[1])

    assert "another --port" in done.refusal()


@pytest.mark.parametrize(
    ("name", "settings", "words"),
    [
        ("status", {"url": "http://127.0.0.1:{port}", "admin_token": "any"}, "Cannot reach"),
        ("status", {}, "ACTISERV_ADMIN_TOKEN"),
        ("worker", {}, "ACTISERV_BROKER_URL"),
        ("migrate", {"lease_s": "soon"}, "ACTISERV_LEASE_S"),
        ("migrate", {"database_url": "postgresql://a:hidden@127.0.0.1:{port}/a"}, "a:***@"),
    ],
)
def test_a_bad_setting_is_one_line(name, settings, words, tmp_path):
    settings = {key: value.format(port=free_port()) for key, value in settings.items()}

    assert words in run(tmp_path, name, database_wait_s=0.3, **settings).refusal()
