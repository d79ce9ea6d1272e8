import pytest
from sqlalchemy import delete

from actiserv_server.jobs.tables import Job
from actiserv_server.operations.preparing import migrate
from actiserv_server.settings import Settings
from actiserv_server.storage.engine import make_engine, make_sessions
from rig.servers import Postgres, own


@pytest.fixture(scope="session", params=["sqlite", "postgres"])
def jobs_settings(request, tmp_path_factory):
    common = {"data_dir": tmp_path_factory.mktemp("jobs"), "retry_delay_s": 100}
    if request.param == "sqlite":
        yield Settings(database_url=None, **common)
    else:
        with own(Postgres) as postgres:
            yield Settings(database_url=postgres.url, **common)


@pytest.fixture(scope="session")
def jobs_engine(jobs_settings):
    migrate(jobs_settings)
    engine = make_engine(jobs_settings)
    yield engine
    engine.dispose()


@pytest.fixture
def sessions(jobs_engine, jobs_settings):
    with jobs_engine.begin() as connection:
        connection.execute(delete(Job))
    return make_sessions(jobs_engine, jobs_settings)
