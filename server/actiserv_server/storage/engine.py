"""Connecting to either database, so that both behave alike.

Both read what is committed at each statement. SQLite has one writer at a time from a
transaction's first write; on Postgres, code that reads before it writes locks the row first.
"""

import sqlite3
from typing import Any

from sqlalchemy import URL, Engine, create_engine, event, make_url
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.exc import ArgumentError
from sqlalchemy.orm import Session, sessionmaker

from actiserv import InputError
from actiserv_server.settings import Settings
from actiserv_server.storage.base import Base

_SQLITE_PRAGMAS = (
    "journal_mode = WAL",
    "synchronous = FULL",  # An acknowledged upload survives a power cut.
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
    if url.get_backend_name() == "postgresql":
        return create_engine(url, pool_pre_ping=True, connect_args={"connect_timeout": 5}, **shared)
    if settings.database_url is None:
        settings.data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
    engine = create_engine(url, connect_args={"timeout": 30}, **shared)
    event.listen(engine, "connect", _prepare_sqlite)
    return engine


def make_sessions(engine: Engine, settings: Settings) -> sessionmaker[Session]:
    """Sessions carry the settings, so that services need no second argument for them."""
    return sessionmaker(engine, expire_on_commit=False, info={"settings": settings})


def settings_of(session: Session) -> Settings:
    settings: Settings = session.info["settings"]
    return settings


def insert_if_absent(session: Session, table: type[Base], **values: object) -> bool:
    """Whether the row was added; a clash with a unique index leaves the transaction usable."""
    insert = sqlite.insert if session.get_bind().dialect.name == "sqlite" else postgresql.insert
    statement = insert(table).on_conflict_do_nothing().returning(*table.__mapper__.primary_key)
    return session.connection().execute(statement, values).first() is not None


def _prepare_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    for pragma in _SQLITE_PRAGMAS:
        connection.execute(f"PRAGMA {pragma}")
