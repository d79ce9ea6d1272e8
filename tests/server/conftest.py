import pytest

from actiserv_learning.rules import family
from actiserv_server.operations.backup import back_up, restore
from rig.motion import COMMON
from rig.servers import Postgres, own
from rig.service import Device, new_database, serving, settings_for


@pytest.fixture(scope="session")
def postgres():
    with own(Postgres) as server:
        yield server


@pytest.fixture
def brief_training(monkeypatch):
    """Generated motion is learnt in a fifth of the steps that real motion needs."""
    monkeypatch.setattr(family, "_STEPS", (60, 60))
    monkeypatch.setattr(family, "_MOST_VARIED", 120)


@pytest.fixture
def database():
    """Training is slow, so a test asks for others with `on_postgres` or `on_both`."""
    return "sqlite"


@pytest.fixture
def settings(request, database, tmp_path):
    if database == "sqlite":
        return settings_for(tmp_path / "data")
    return settings_for(tmp_path / "data", new_database(request.getfixturevalue("postgres")))


@pytest.fixture
def empty(settings):
    with serving(settings) as service:
        yield service


@pytest.fixture(scope="module")
def common(tmp_path_factory):
    """One service for a file's tests, where the database makes no difference and no job runs."""
    with serving(settings_for(tmp_path_factory.mktemp("data"), joins_per_minute=9999)) as service:
        yield service


@pytest.fixture(scope="session")
def community_backup(tmp_path_factory):
    folder = tmp_path_factory.mktemp("community")
    with serving(settings_for(folder / "data")) as service:
        for number in range(3):
            service.import_wearer(number)
        service.settle()
        back_up(service.settings, folder / "backup.zip")
    return folder / "backup.zip"


@pytest.fixture
def trained(settings, community_backup):
    """Three imported wearers, and the sets that a round made of them."""
    restore(settings, community_backup)
    with serving(settings) as service:
        yield service


@pytest.fixture(scope="session")
def enrolment(tmp_path_factory, community_backup):
    folder = tmp_path_factory.mktemp("enrolment")
    restore(settings := settings_for(folder / "data"), community_backup)
    with serving(settings) as service:
        service.admin("POST", "/activities", {"name": "rowing"})
        device = service.join(name="enrolled").enrol([*COMMON, "rowing"])
        service.settle()
        back_up(settings, folder / "backup.zip")
    joined = {"wearer": device.id, "token": device.token, "public_key": device.public_key}
    return folder / "backup.zip", joined


@pytest.fixture
def enrolled(settings, enrolment):
    """That community, and a device without consent whose own model also knows rowing."""
    backup, joined = enrolment
    restore(settings, backup)
    with serving(settings) as service:
        yield service, Device(service.http, joined)
