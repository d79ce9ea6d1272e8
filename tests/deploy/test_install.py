"""The distribution, installed and used outside the checkout."""

import json
import subprocess
import sys

import pytest

from tests.needs import ROOT, program
from tests.rig.motion import write_study
from tests.rig.stack import environment

pytestmark = pytest.mark.deploy

BARE_USE = """
from importlib.util import find_spec

import numpy as np
from actiserv import Client, Recognizer

heavy = "celery deap fastapi pandas scipy sklearn sqlalchemy".split()
assert not any(map(find_spec, heavy))
assert Recognizer().push(np.tile([0, 0, 9.81, 0, 0, 0], (200, 1)), rate_hz=50)
"""
OPEN_SHOULDER = "from actiserv_cli.studies import open_study; open_study('shoulder')"


@pytest.fixture
def run(tmp_path):
    def run(*command, status=0):
        done = subprocess.run(
            command, cwd=tmp_path, env=environment(), capture_output=True, text=True
        )
        assert done.returncode == status, done.stderr
        return done

    return run


def test_from_a_wheel_and_from_git_the_bare_install_is_light_and_the_extra_runs_the_demo(
    run, tmp_path
):
    python, command = tmp_path / "env/bin/python", tmp_path / "env/bin/actiserv"
    install = [program("uv"), "pip", "install", "--python", python, "-c", ROOT / "requirements.txt"]
    run(sys.executable, "-m", "venv", "--without-pip", "env")
    run(program("uv"), "build", "--wheel", "--out-dir", tmp_path, ROOT)
    head = run("git", "-C", ROOT, "rev-parse", "HEAD").stdout.strip()
    sources = [next(tmp_path.glob("*.whl")).as_uri(), f"git+{ROOT.as_uri()}@{head}"]
    study = write_study(tmp_path / "study", visits=2)

    for source in sources:
        run(*install, "--exact", f"actiserv @ {source}")
        run(python, "-c", BARE_USE)
        assert "actiserv[cli]" in run(command, "demo", status=2).stderr

    # One after the other in one environment, so that the dependencies are compiled once.
    for source in sources:
        run(*install, "--exact", f"actiserv[demo] @ {source}")
        run(python, "-c", OPEN_SHOULDER)
        run(command, "export-c", "accel", "--out", "c")
        run(program("cc"), *tmp_path.glob("c/**/*.c"), "-o", "example")
        stages = json.loads(run(command, "demo", study, "--exit", "--json").stdout)["stages"]
        assert stages[-1]["accuracy"] > 0.9
