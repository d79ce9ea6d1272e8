import pytest

from actiserv_server.operations.backup import back_up, restore
from rig.pages import Operator
from rig.pockets import populate
from rig.service import Device, serving, settings_for


@pytest.fixture(scope="session")
def pockets(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pockets")
    with serving(settings_for(folder / "data")) as service:
        device = populate(service)
        back_up(service.settings, folder / "backup.zip")
    joined = {"wearer": device.id, "token": device.token, "public_key": device.public_key}
    return folder / "backup.zip", joined


@pytest.fixture
def service(settings, pockets):
    restore(settings, pockets[0])
    with serving(settings) as service:
        yield service


@pytest.fixture
def device(service, pockets):
    return Device(service.http, pockets[1])


@pytest.fixture
def operator(service):
    return Operator(service)
