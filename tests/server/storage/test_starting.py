import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

from actiserv import InputError
from actiserv_server.operations import preparing
from actiserv_server.storage import migrate
from rig.processes import until
from rig.servers import Postgres, own
from rig.service import settings_for


@pytest.fixture(scope="module")
def breakable():
    with own(Postgres) as server:
        yield server


def is_migrated(settings):
    with migrate.opened(settings) as engine, engine.connect() as connection:
        return migrate.is_migrated(connection)


def test_a_start_waits_for_as_long_as_postgres_recovers(breakable, tmp_path, caplog):
    settings = settings_for(tmp_path, breakable.url, database_wait_s=0)
    data = breakable.log.with_name("data")
    breakable.stop(signal.SIGINT)
    # A cold standby stays in recovery until it is promoted.
    (data / "standby.signal").touch()
    breakable.command += ["-c", "hot_standby=off"]
    breakable.start()
    until(lambda: "entering standby mode" in breakable.log.read_text())

    with ThreadPoolExecutor(1) as thread:
        starting = thread.submit(preparing.migrate, settings)
        until(lambda: "Waiting for it" in caplog.text or starting.done())
        (data / "promote").touch()
        breakable.popen.send_signal(signal.SIGUSR1)
        starting.result()

    assert is_migrated(settings)


def test_a_start_outlasts_a_crash_of_postgres_in_its_midst(breakable, tmp_path, monkeypatch):
    settings = settings_for(tmp_path, breakable.url, database_wait_s=300)
    furnish, crashes = preparing.furnish, [lambda: breakable.kill(children=True)]

    def crash_once(*arguments):
        while crashes:
            crashes.pop()()
        furnish(*arguments)

    monkeypatch.setattr(preparing, "furnish", crash_once)
    with ThreadPoolExecutor(1) as thread:
        starting = thread.submit(preparing.migrate, settings)
        until(lambda: not breakable.running)
        breakable.recover()
        starting.result()

    assert is_migrated(settings)


def test_a_postgres_that_is_up_and_refuses_is_not_waited_for(breakable, tmp_path):
    settings = settings_for(tmp_path, f"{breakable.url}_mistyped", database_wait_s=86_400)

    with pytest.raises(InputError, match='"actiserv_mistyped" does not exist'):
        preparing.migrate(settings)
