from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pytest
from alembic import command
from sqlalchemy import inspect

from actiserv import InputError
from actiserv_server.operations import preparing
from actiserv_server.storage import migrate
from rig.service import on_both, settings_for


@on_both
def test_the_migrations_build_what_the_models_describe(empty):
    with empty.app.state.engine.connect() as connection:
        command.check(migrate.alembic_config(connection))


@on_both
def test_processes_that_start_together_migrate_once(settings):
    context = get_context("forkserver")
    context.set_forkserver_preload([migrate.__name__])
    with ProcessPoolExecutor(4, context) as pool:
        list(pool.map(preparing.migrate, [settings] * 4))
    with migrate.opened(settings) as engine, engine.connect() as connection:
        assert connection.exec_driver_sql("SELECT count(*) FROM module_sets").scalar() == 3


@on_both
def test_a_failed_migration_leaves_nothing_behind(settings, monkeypatch):
    monkeypatch.setattr(preparing, "furnish", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        preparing.migrate(settings)
    with migrate.opened(settings) as engine:
        assert inspect(engine).get_table_names() == []


def test_a_newer_versions_database_is_left_alone(common):
    common.rows("UPDATE alembic_version SET version_num = 'future'")
    with pytest.raises(InputError, match="newer ActiServ"):
        preparing.migrate(common.settings)


@pytest.mark.parametrize("url", ["nonsense", "mysql://user:secret@host/name", "sqlite://"])
def test_an_unusable_address_is_refused_without_its_password(tmp_path, url):
    with pytest.raises(InputError, match="ACTISERV_DATABASE_URL") as refused:
        preparing.migrate(settings_for(tmp_path, url))
    assert "secret" not in str(refused.value)
