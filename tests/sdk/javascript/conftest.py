import shutil
from pathlib import Path

import pytest

from rig.node import Project


@pytest.fixture(scope="session")
def project(tmp_path_factory):
    """With this folder's scripts, which therefore test the package and not the source."""
    project = Project(tmp_path_factory.mktemp("project"))
    for script in Path(__file__).parent.glob("*.[jt]s"):
        shutil.copy(script, project.folder)
    return project
