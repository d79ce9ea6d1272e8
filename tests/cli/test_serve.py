import json
import re
import socket
import stat
from pathlib import Path

import pytest

from actiserv import Client, UnreachableError
from actiserv_cli import tls
from actiserv_cli.admin import address_path, local_service
from tests.needs import ROOT
from tests.rig.motion import motion, write_study
from tests.rig.processes import Process, free_port, is_alive, until
from tests.rig.stack import ACTISERV, actiserv, environment


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    """An empty service over HTTPS, with no setting but its flags."""
    folder = tmp_path_factory.mktemp("served")
    command = [*ACTISERV, "serve", "--port", 0, "--https", "localhost"]
    process = Process(command, folder / "serve.log", cwd=folder, env=environment())
    try:
        until(lambda: address_path(folder / "actiserv-data").exists() or not process.running)
        yield process, folder / "actiserv-data"
    finally:
        process.stop()


def invite(data_dir):
    token = (data_dir / "admin-token").read_text().strip()
    with local_service(data_dir).connect(token) as admin:
        return admin.request("POST", "/v1/admin/invites", json={}).json()["invite"]


def assert_refused(done, words):
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1), done.stderr
    assert words in done.stderr


def test_commands_find_the_service_by_its_folder_and_the_log_only_names_the_token_file(served):
    process, data_dir = served

    status = json.loads(actiserv("status", "--json", cwd=data_dir.parent).stdout)

    assert (status["wearers"], status["recordings"], status["windows"]) == (0, 0, 0)
    assert local_service(data_dir).url.startswith("https://127.0.0.1:")
    assert stat.S_IMODE((data_dir / "admin-token").stat().st_mode) == 0o600
    assert "admin-token" in process.log.read_text()
    assert (data_dir / "admin-token").read_text().strip() not in process.log.read_text()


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


def test_the_examples_of_the_sdk_page_run(served, tmp_path, monkeypatch):
    _, data_dir = served
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    samples = motion("walking", 30, rate_hz=100)
    given = {"url": local_service(data_dir).url, "invite": invite(data_dir), "samples": samples}
    Client.join(given["url"], given["invite"], certificate=tls.authority_path(data_dir))
    page = (ROOT / "docs/sdk.md").read_text()
    examples = re.findall(r"```python\n(.*?)```", page, re.DOTALL)

    exec("\n".join(examples), {**given, "sensor": samples.reshape(30, 100, 6)})

    assert {path.name for path in Path().iterdir()} == {".actiserv", "own.model", "my-data.zip"}


def test_a_study_with_one_bad_recording_stores_nothing(served, tmp_path):
    _, data_dir = served
    study = write_study(tmp_path / "study", seconds=4)
    last = study / "w2-v1-running.csv"
    last.write_text("".join(last.read_text().splitlines(keepends=True)[:50]))

    assert_refused(actiserv("import", study, "--data-dir", data_dir), "w2-v1-running.csv")
    assert "recordings  0\n" in actiserv("status", "--data-dir", data_dir).stdout


def test_a_wrong_token_is_one_line(served):
    env = environment(data_dir=served[1], admin_token="wrong")

    assert_refused(actiserv("status", env=env), "token")


def test_workers_do_not_outlive_a_killed_service(served):
    process, _ = served
    children = process.children()

    process.kill()

    assert len(children) == 2
    until(lambda: not any(map(is_alive, children)))


def test_a_port_in_use_is_one_line(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = actiserv("serve", "--port", taken.getsockname()[1], cwd=tmp_path)

    assert_refused(done, "another --port")


@pytest.mark.parametrize(
    ("command", "settings", "words"),
    [
        ("status", {"url": "http://127.0.0.1:{port}", "admin_token": "any"}, "Cannot reach"),
        ("status", {}, "ACTISERV_ADMIN_TOKEN"),
        ("worker", {}, "ACTISERV_BROKER_URL"),
        ("migrate", {"lease_s": "soon"}, "ACTISERV_LEASE_S"),
        ("migrate", {"database_url": "postgresql://a:hidden@127.0.0.1:{port}/a"}, "a:***@"),
    ],
)
def test_a_bad_setting_is_one_line(command, settings, words, tmp_path):
    env = environment(**{name: value.format(port=free_port()) for name, value in settings.items()})

    assert_refused(actiserv(command, env=env, cwd=tmp_path), words)
