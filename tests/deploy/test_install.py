"""The distribution, installed and used outside the checkout."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from rig.motion import write_study
from rig.needs import ROOT, program
from rig.stack import environment

pytestmark = pytest.mark.deploy

UV = Path(sys.executable).with_name("uv")
BARE_USE = """
from importlib.util import find_spec

import numpy as np
from actiserv import Client
from actiserv import Recognizer
from actiserv_core.native.library import engine

heavy = "celery deap fastapi pandas scipy sklearn sqlalchemy".split()
assert not any(map(find_spec, heavy))
assert Recognizer().push(np.tile([0, 0, 9.81, 0, 0, 0], (200, 1)), rate_hz=50)
print(engine())
"""
PHONE_PAGE = """
from actiserv_server.dashboard.pages.phone import show_worker

for name in ("src/index.js", "src/actiserv.wasm", "starters/accel.model"):
    assert f"/static/sdk/{name}" in show_worker().body.decode()
"""
OPEN_SHOULDER = "from actiserv_cli.arguments.studies import open_study; open_study('shoulder')"


@pytest.fixture
def run(tmp_path):
    def run(*command, status=0, **variables):
        env = environment() | variables
        done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
        assert done.returncode == status, done.stderr
        return done

    return run


@pytest.mark.parametrize(
    "platform",
    [
        "x86_64-apple-darwin",
        "aarch64-apple-darwin",
        "aarch64-manylinux_2_28",
    ],
)
def test_the_pins_need_no_compiler(run, platform):
    wheels = ["--only-binary", ":all:", "--python-platform", platform, "--target", "nowhere"]
    run(UV, "pip", "install", "--dry-run", "--no-deps", *wheels, "-r", ROOT / "requirements.txt")


def test_the_bare_install_is_light_and_the_demo_extra_runs_the_demo(run, tmp_path):
    python, command = tmp_path / "env/bin/python", tmp_path / "env/bin/actiserv"
    install = [UV, "pip", "install", "--python", python, "-c", ROOT / "requirements.txt"]
    run(sys.executable, "-m", "venv", "--without-pip", "env")
    run(UV, "build", "--wheel", "--out-dir", tmp_path, ROOT)
    head = run("git", "-C", ROOT, "rev-parse", "HEAD").stdout.strip()
    wheel = next(tmp_path.glob("*.whl")).as_uri()

    run(UV, "build", "--sdist", "--out-dir", tmp_path, ROOT)
    run(*install, *tmp_path.glob("*.tar.gz"), CC="no-such-compiler")
    assert run(python, "-c", BARE_USE).stdout.startswith("numpy, since")

    for source in (f"git+{ROOT.as_uri()}@{head}", wheel):
        run(*install, f"actiserv @ {source}")
        assert run(python, "-c", BARE_USE).stdout == "C\n"
        assert "actiserv[cli]" in run(command, "demo", status=2).stderr

    run(*install, f"actiserv[demo] @ {wheel}")
    run(python, "-c", OPEN_SHOULDER)
    run(python, "-c", PHONE_PAGE)
    run(command, "export-c", "accel", "--out", "c")
    run(program("cc"), *tmp_path.glob("c/**/*.c"), "-o", "example")
    study = write_study(tmp_path / "study", visits=2)
    stages = json.loads(run(command, "demo", study, "--exit", "--json").stdout)["stages"]
    assert stages[-1]["accuracy"] > 0.9
