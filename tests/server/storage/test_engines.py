"""Where Postgres and SQLite do not behave as one might assume."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from sqlalchemy import text

from actiserv import InputError
from actiserv_server.operations.preparing import migrate
from actiserv_server.storage.migrate import opened
from actiserv_server.wearers.locks import lock_wearer
from actiserv_workers.runner.scheduler import scheduling
from rig.processes import until
from rig.service import on_postgres


@on_postgres
def test_an_erasure_is_not_passed_by_wearers_who_come_after_it(empty):
    streaming, leaver, later = (empty.join() for _ in range(3))

    def waiting():
        return len(empty.rows("SELECT 1 FROM pg_locks WHERE NOT granted"))

    with ThreadPoolExecutor(2) as pool, empty.sessions.begin() as session:
        lock_wearer(session, streaming.id)
        erasure = pool.submit(leaver.send, "DELETE", "/me")
        until(waiting)
        change = pool.submit(later.send, "PATCH", "/me", {"name": "later"})
        until(lambda: change.done() or waiting() == 2)
        assert not change.done()
    assert (erasure.result().status_code, change.result().status_code) == (204, 200)


def test_an_erasure_during_a_backup_blocks_nobody_and_is_finished_afterwards(empty):
    folder, leaver = empty.settings.data_dir, empty.join(name="a-telling-name")

    def is_on_disk():
        return any(b"a-telling-name" in path.read_bytes() for path in folder.iterdir())

    with (
        ThreadPoolExecutor(1) as pool,
        closing(sqlite3.connect(folder / "actiserv.db", isolation_level=None)) as backup,
    ):
        backup.execute("BEGIN")
        backup.execute("SELECT * FROM wearers").fetchall()
        assert pool.submit(leaver.send, "DELETE", "/me").result(20).status_code == 204
        empty.join()
    assert is_on_disk()
    with scheduling(empty.sessions, broker=None):
        until(lambda: not is_on_disk())


def test_too_old_an_sqlite_is_named(settings, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    with pytest.raises(InputError, match=r"needs 3\.35 or later"):
        migrate(settings)


def test_sqlite_flushes_through_the_drives_cache(common):
    assert common.rows("PRAGMA fullfsync") + common.rows("PRAGMA synchronous") == [(1,), (2,)]


@on_postgres
@pytest.mark.parametrize("prepare", [True, False])
def test_no_statement_outlasts_its_transaction_if_a_pooler_needs_that(settings, prepare):
    changed = settings.model_copy(update={"prepare_statements": prepare})
    with opened(changed) as engine, engine.connect() as connection:
        counts = [
            connection.scalar(text("SELECT count(*) FROM pg_prepared_statements")) for _ in range(9)
        ]
    assert bool(counts[-1]) == prepare
