"""Bringing a database's schema up to this version."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, Engine, text
from sqlalchemy.exc import DatabaseError

from actiserv import InputError
from actiserv_server.settings import Settings
from actiserv_server.storage.engine import make_engine

_ADVISORY_LOCK = int.from_bytes(b"actiserv")


@contextmanager
def opened(settings: Settings) -> Iterator[Engine]:
    """An engine for one command, whose failures are one line for the operator."""
    engine = make_engine(settings)
    try:
        yield engine
    except DatabaseError as error:
        reason = str(error.orig).partition("\n")[0]
        raise InputError(
            f"Cannot use the database {engine.url.set(query={})}: {reason}. "
            "Check ACTISERV_DATABASE_URL, or the data folder.",
            code="database_unavailable",
        ) from error
    finally:
        engine.dispose()


@contextmanager
def sole_writer(engine: Engine) -> Iterator[Connection]:
    with engine.begin() as connection:
        if engine.dialect.name == "sqlite":
            # The driver would otherwise commit each change to the schema by itself.
            connection.exec_driver_sql("BEGIN IMMEDIATE")
        else:
            connection.execute(text(f"SELECT pg_advisory_xact_lock({_ADVISORY_LOCK})"))
        yield connection


def upgrade(connection: Connection, revision: str = "head") -> None:
    if (present := revision_of(connection)) is not None:
        require_known_revision(present, "The database")
    command.upgrade(alembic_config(connection), revision)


def is_migrated(connection: Connection) -> bool:
    return revision_of(connection) == _scripts().get_current_head()


def revision_of(connection: Connection) -> str | None:
    return MigrationContext.configure(connection).get_current_revision()


def require_known_revision(revision: str, subject: str) -> None:
    if revision not in {script.revision for script in _scripts().walk_revisions()}:
        raise InputError(
            f"{subject} has schema {revision}, from a newer ActiServ. Upgrade this one.",
            code="newer_schema",
        )


def alembic_config(connection: Connection | None = None) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", "actiserv_migrations:.")
    return config


@cache
def _scripts() -> ScriptDirectory:
    return ScriptDirectory.from_config(alembic_config())
