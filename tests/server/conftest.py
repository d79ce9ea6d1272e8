import pytest

from actiserv_server.storage.backup import back_up, restore
from tests.rig.servers import Postgres, own
from tests.rig.service import new_database, serving, settings_for


@pytest.fixture(scope="session")
def postgres():
    with own(Postgres) as server:
        yield server


@pytest.fixture(params=["sqlite", "postgres"])
def settings(request, tmp_path):
    """For an empty database of each kind."""
    if request.param == "sqlite":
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
        for number in range(4):
            service.import_wearer(number)
        service.settle()
        back_up(service.settings, folder / "backup.zip")
    return folder / "backup.zip"


@pytest.fixture
def trained(settings, community_backup):
    """Four imported wearers, and the sets that a round made of them."""
    restore(settings, community_backup)
    with serving(settings) as service:
        yield service
