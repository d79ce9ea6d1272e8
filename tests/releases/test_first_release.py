"""The real code of 0.1.0, from this repository's history, beside today's."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import httpx2
import numpy as np
import pytest

from actiserv import Model
from rig.motion import motion
from rig.needs import ROOT, program
from rig.processes import Process, free_port, until
from rig.servers import Postgres, own
from rig.service import ADMIN_TOKEN, Caller, Device, serving, settings_for
from rig.stack import ACTISERV, environment, running_stack
from tests.releases.test_releases import check_service

COMMIT = "ec99837"
FOLDERS = ("client_sdk", "server", "workers", "migrations", "cli")
HERE = Path(__file__).parent


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    folder = tmp_path_factory.mktemp("0.1.0")
    archive = [program("git"), "archive", "--output", folder / "source.zip", COMMIT, *FOLDERS]
    if subprocess.run(archive, cwd=ROOT, capture_output=True).returncode:
        pytest.skip("needs the repository's whole history")
    shutil.unpack_archive(folder / "source.zip", folder)
    return folder


def environment_of(source, **settings):
    paths = os.pathsep.join(str(source / name) for name in FOLDERS)
    return environment(**settings) | {"PYTHONPATH": paths}


def run_old(source, folder, *arguments, **settings):
    done = subprocess.run(
        [sys.executable, *arguments],
        env=environment_of(source, **settings),
        cwd=folder,
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_its_sdk_completes_the_loop_against_todays_service(source, tmp_path):
    np.save(tmp_path / "rowing.npy", motion("rowing", 40))
    np.save(tmp_path / "later.npy", motion("rowing", 20, seed=1))
    with running_stack(tmp_path / "service") as stack:
        invite = stack.admin("POST", "invites", json={})["invite"]
        printed = run_old(source, tmp_path, HERE / "device_of_0_1_0.py", stack.url, invite)
        assert stack.rows("SELECT id FROM wearers") == []
    assert json.loads(printed) == {
        "sdk": str(source / "client_sdk/actiserv/__init__.py"),
        "newer": True,
        "activity": "rowing",
        "listed": True,
        "uploaded": 2,
        "left": 0,
        "exported": True,
    }


def test_a_postgres_that_it_made_is_upgraded_in_place(source, tmp_path):
    shutil.unpack_archive(HERE / "0.1.0/stored.zip", tmp_path)
    with own(Postgres) as postgres:
        restore = ["-m", "actiserv_cli", "restore", "backup.zip"]
        run_old(source, tmp_path, *restore, database_url=postgres.url)
        assert postgres.ask("SELECT version_num FROM alembic_version") == [("0001",)]
        check_service(settings_for(tmp_path / "upgraded", postgres.url), tmp_path)


def test_a_service_on_its_starter_moves_to_todays_and_remakes_personal_models(source, tmp_path):
    def is_up():
        with suppress(httpx2.TransportError):
            return http.get("/readyz").is_success

    port, folder = free_port(), tmp_path / "data"
    env = environment_of(source, data_dir=folder, admin_token=ADMIN_TOKEN, personal_delay_s=0)
    old = Process([*ACTISERV, "serve", "--port", port], tmp_path / "log", env=env, cwd=tmp_path)
    try:
        with httpx2.Client(base_url=f"http://127.0.0.1:{port}", trust_env=False) as http:
            until(is_up)
            invite = Caller(http, ADMIN_TOKEN, "/v1/admin")("POST", "/invites")["invite"]
            joined = http.post("/v1/join", json={"invite": invite}).json()
            device = Device(http, joined).enrol(["rowing"])
            until(lambda: "rowing" in device.model().activities)
            assert "vehicle" not in device.model().activities
    finally:
        old.stop()

    with serving(settings_for(folder)) as service:
        device = Device(service.http, joined)
        assert service.join().model().name == Model.starter().name
        assert "rowing" in device.model().activities
        device.release()
        service.settle()
        assert set(device.model().activities) == {*Model.starter().activities, "rowing"}
