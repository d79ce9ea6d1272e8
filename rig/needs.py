"""What tests need from outside the checkout. Without it they skip; in CI a skip is a failure."""

import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


def shared(relative):
    path = ROOT.parent / "shared" / relative
    if not path.exists():
        pytest.skip(f"needs the public data in ../shared/{relative}")
    return path


def program(name):
    path = shutil.which(name)
    if path is None:
        pytest.skip(f"needs {name} on the PATH")
    return path
