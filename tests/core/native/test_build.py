"""Which engine runs, in a copy of the checkout's core."""

import os
import shutil
import subprocess
import sys

import pytest

from actiserv_core.native.library import engine
from rig.needs import ROOT

SAY = "from actiserv_core.native.library import engine; print(engine())"


@pytest.fixture
def core(tmp_path):
    if engine() != "C":  # which also builds the library that is copied
        pytest.skip(f"needs the C runtime, but the engine is {engine()}")
    return shutil.copytree(ROOT / "core", tmp_path / "core")


def python(*arguments, **variables):
    env = os.environ | {"ACTISERV_ENGINE": ""} | {k: str(v) for k, v in variables.items()}
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, env=env)
    return (done.stdout + done.stderr).strip()


def test_a_library_is_used_only_with_the_source_that_made_it(core):
    without_compiler = {"PYTHONPATH": core, "CC": "no-such-compiler"}
    assert python("-c", SAY, **without_compiler) == "C"
    with (core / "c" / "actiserv_low_pass.h").open("a") as header:
        header.write("#error edited\n")
    assert python("-c", SAY, **without_compiler) == "numpy, since there is no C compiler"
    assert "asks for the C runtime" in python("-c", SAY, ACTISERV_ENGINE="c", **without_compiler)
    assert "#error edited" in python("-c", SAY, PYTHONPATH=core)


@pytest.mark.parametrize(
    ("wanted", "said"),
    [("", "(engine: C)"), ("numpy", "(engine: numpy, since"), ("fast", "Set it to c or numpy")],
)
def test_the_version_says_which_engine_runs(core, wanted, said):
    assert said in python("-m", "actiserv_cli", "--version", ACTISERV_ENGINE=wanted)
