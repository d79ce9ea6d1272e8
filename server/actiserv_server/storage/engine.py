"""Connecting to either database, so that both behave alike.

Both read what is committed at each statement. SQLite has one writer at a time from a
transaction's first write; on Postgres, code that reads before it writes locks the row first.
"""

import math
import sqlite3
import time
from collections.abc import Mapping
from functools import cache
from typing import Any, TypeVar

from sqlalchemy import URL, ColumnElement, Engine, Executable, create_engine, event, make_url
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.exc import ArgumentError, InvalidatePoolError
from sqlalchemy.orm import Session, sessionmaker
from sqlalchemy.pool import ConnectionPoolEntry

from actiserv import InputError
from actiserv_server.settings import Settings
from actiserv_server.storage.base import Base

T = TypeVar("T")

SQLITE_WAIT_S = 30

_OLDEST_SQLITE = (3, 35)  # The first with RETURNING.
# Postgres cannot restart in less.
_TRUSTED_S = 0.05
_SQLITE_PRAGMAS = (
    "journal_mode = WAL",
    "synchronous = FULL",  # An acknowledged upload survives a power cut.
    "fullfsync = ON",  # On macOS too, where fsync stops at the drive's cache.
    "foreign_keys = ON",
    "secure_delete = ON",  # Erased rows are overwritten, not only unlinked.
)


def database_url(settings: Settings) -> URL:
    if settings.database_url is None:
        return URL.create("sqlite", database=str(settings.data_dir / "actiserv.db"))
    try:
        url = make_url(settings.database_url)
    except (ArgumentError, ValueError):
        url = URL.create("unreadable")
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() == "sqlite" and url.database:
        return url
    raise InputError(
        "ACTISERV_DATABASE_URL names neither Postgres nor an SQLite file. "
        "Write it as postgresql://user:password@host/name, or leave it unset."
    )


def make_engine(settings: Settings) -> Engine:
    url = database_url(settings)
    # Parameters would put samples and token hashes into error messages, and so into logs.
    shared: dict[str, Any] = {"pool_size": settings.connections, "hide_parameters": True}
    # The connection that was used last has its pages cached, and is least likely to need a ping.
    shared["pool_use_lifo"] = True
    if url.get_backend_name() == "postgresql":
        unprepared = {} if settings.prepare_statements else {"prepare_threshold": None}
        engine = create_engine(url, connect_args={"connect_timeout": 5, **unprepared}, **shared)
        _ping_after_rest(engine)
        return engine
    if settings.database_url is None:
        settings.data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
    engine = create_engine(url, connect_args={"timeout": SQLITE_WAIT_S}, **shared)
    event.listen(engine, "connect", _prepare_sqlite)
    return engine


def require_recent_sqlite() -> None:
    if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
        raise InputError(
            f"This Python has SQLite {sqlite3.sqlite_version}; the service needs 3.35 or later. "
            "Use a Python that brings its own, such as uv's or conda's, or name a Postgres in "
            "ACTISERV_DATABASE_URL.",
            code="old_sqlite",
        )


def for_single_reads(engine: Engine) -> Engine:
    """With no transaction, which would cost Postgres two more round trips."""
    if engine.dialect.name == "sqlite":
        # It begins none for a read, and a change of mode discards its prepared statements.
        return engine
    return engine.execution_options(isolation_level="AUTOCOMMIT")


def make_sessions(engine: Engine, settings: Settings) -> sessionmaker[Session]:
    """Sessions carry the settings, so that services need no second argument for them."""
    return sessionmaker(engine, expire_on_commit=False, info={"settings": settings})


def settings_of(session: Session) -> Settings:
    settings: Settings = session.info["settings"]
    return settings


def insert_if_absent(session: Session, table: type[Base], **values: object) -> bool:
    """Whether the row was added; a clash with a unique index leaves the transaction usable."""
    return insert_and_read(session, table, table.__mapper__.primary_key[0], values) is not None


def insert_and_read(
    session: Session, table: type[Base], wanted: ColumnElement[T], values: Mapping[str, object]
) -> T | None:
    """Add the row and read `wanted` in one statement. None if the row was there already."""
    connection = session.connection()
    statement = _insert_or_nothing(table, wanted, connection.dialect.name)
    found: T | None = connection.scalar(statement, values)
    return found


@cache
def _insert_or_nothing(table: type[Base], wanted: ColumnElement[Any], dialect: str) -> Executable:
    insert = sqlite.insert if dialect == "sqlite" else postgresql.insert
    return insert(table).on_conflict_do_nothing().returning(wanted)


def _ping_after_rest(engine: Engine) -> None:
    """Replace a connection that died while idle. `pool_pre_ping` would ask before every use."""

    @event.listens_for(engine, "checkin")
    def note_use(_connection: Any, entry: ConnectionPoolEntry) -> None:
        entry.info["used_s"] = time.monotonic()

    @event.listens_for(engine, "checkout")
    def ping(connection: Any, entry: ConnectionPoolEntry, _proxy: object) -> None:
        if time.monotonic() - entry.info.get("used_s", math.inf) > _TRUSTED_S:
            try:
                engine.dialect.do_ping(connection)
            except engine.dialect.loaded_dbapi.Error as error:
                raise InvalidatePoolError from error


def _prepare_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    for pragma in _SQLITE_PRAGMAS:
        connection.execute(f"PRAGMA {pragma}")
