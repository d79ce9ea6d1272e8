"""SQLite's log, which holds pages as they were before an erasure until it is emptied."""

from sqlalchemy import Engine

from actiserv_server.storage.engine import SQLITE_WAIT_S

_PATIENCE_MS = 100


def empty_write_ahead_log(engine: Engine) -> None:
    """Give up if a long read, such as a backup, still needs it: waiting would block all writers.

    The scheduler calls this every few seconds, and so finishes what an erasure could not.
    """
    if engine.dialect.name != "sqlite":
        return
    with engine.connect() as connection:
        # This kind blocks nobody, and leaves little for the next to copy.
        connection.exec_driver_sql("PRAGMA wal_checkpoint(PASSIVE)").all()
        connection.exec_driver_sql(f"PRAGMA busy_timeout = {_PATIENCE_MS}")
        try:
            connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)").all()
        finally:
            connection.exec_driver_sql(f"PRAGMA busy_timeout = {1000 * SQLITE_WAIT_S}")
