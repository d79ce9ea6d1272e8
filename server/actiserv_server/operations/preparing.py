"""Making a database ready to serve: this version's schema, and what an empty service needs."""

from sqlalchemy import Connection
from sqlalchemy.orm import Session

from actiserv_server.installation.signing import new_signing_key
from actiserv_server.installation.tables import Service
from actiserv_server.jobs.training import request_round
from actiserv_server.operations.training import set_training, training_settings
from actiserv_server.sets.starters import install_starters
from actiserv_server.settings import Settings
from actiserv_server.storage.engine import insert_if_absent, require_recent_sqlite
from actiserv_server.storage.migrate import opened, sole_writer, upgrade
from actiserv_server.storage.starting import once_postgres_is_up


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


def furnish(connection: Connection, settings: Settings) -> None:
    """Add the signing key and this version's starter models, and apply the configured family."""
    if connection.dialect.name == "sqlite":
        require_recent_sqlite()
    with Session(connection, info={"settings": settings}) as session:
        is_new = insert_if_absent(session, Service, id=1, signing_key=new_signing_key())
        if install_starters(session) and not is_new:
            # Another version may also compute other features, which a round brings up to date.
            request_round(session, at_once=True)
        training = training_settings(session)
        if settings.family not in (None, training.family):
            set_training(session, training.model_copy(update={"family": settings.family}))
        session.commit()
