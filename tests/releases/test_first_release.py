"""The real code of 0.1.0, from this repository's history, beside today's."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from rig.motion import motion
from rig.needs import ROOT, program
from rig.servers import Postgres, own
from rig.service import settings_for
from rig.stack import environment, running_stack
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


def run_old(source, folder, *arguments, **settings):
    paths = os.pathsep.join(str(source / name) for name in FOLDERS)
    done = subprocess.run(
        [sys.executable, *arguments],
        env=environment(**settings) | {"PYTHONPATH": paths},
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
