from functools import cache

import pytest

from actiserv import Model
from actiserv_cli.export.folder import export
from rig import needs
from rig.device.targets import SANITIZED


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """The starter's export, built for a target. Other models are loaded into it at run time."""
    folder = tmp_path_factory.mktemp("export")
    export(Model.starter(), folder)

    @cache
    def build(target):
        for program in target.programs:
            needs.program(program)
        return target.build(folder, tmp_path_factory.mktemp("build"))

    return build


@pytest.fixture(scope="session")
def replay(built):
    """What a script gives under the address and undefined-behaviour sanitizers."""
    return lambda script: built(SANITIZED).replay(script).given
