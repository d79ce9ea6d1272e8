"""Bringing a database up to this version: its schema, and what an empty service needs."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, Engine, text
from sqlalchemy.exc import DatabaseError
from sqlalchemy.orm import Session

from actiserv import InputError
from actiserv_server.service.service import set_training, training_settings
from actiserv_server.service.signing import new_signing_key
from actiserv_server.service.tables import Service
from actiserv_server.service.training import request_round
from actiserv_server.sets.starters import install_starters
from actiserv_server.settings import Settings
from actiserv_server.storage.engine import insert_if_absent, make_engine
from actiserv_server.storage.starting import once_postgres_is_up

_ADVISORY_LOCK = int.from_bytes(b"actiserv")


def migrate(settings: Settings) -> None:
    """All or nothing, and safe for several processes to run at once."""
    with opened(settings) as engine:

        def transaction() -> None:
            with sole_writer(engine) as connection:
                upgrade(connection)
                furnish(connection, settings)

        if engine.dialect.name == "postgresql":
            once_postgres_is_up(engine.url, transaction, silent_s=settings.database_wait_s)
        else:
            transaction()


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


def furnish(connection: Connection, settings: Settings) -> None:
    """Add the signing key and this version's starter models, and apply the configured family."""
    with Session(connection, info={"settings": settings}) as session:
        is_new = insert_if_absent(session, Service, id=1, signing_key=new_signing_key())
        if install_starters(session) and not is_new:
            # Another version may also compute other features, which a round brings up to date.
            request_round(session, at_once=True)
        training = training_settings(session)
        if settings.family not in (None, training.family):
            set_training(session, training.model_copy(update={"family": settings.family}))
        session.commit()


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
