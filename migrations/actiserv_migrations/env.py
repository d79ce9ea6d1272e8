"""Run by Alembic. The service passes a connection; the `alembic` command uses the settings."""

from typing import Literal

from alembic import context
from sqlalchemy import Connection

from actiserv_server.settings import Settings
from actiserv_server.storage.base import UtcTime
from actiserv_server.storage.migrate import opened, sole_writer
from actiserv_server.storage.schema import metadata


def render_item(kind: str, item: object, _context: object) -> str | Literal[False]:
    """Keep the service's own types, which may change, out of migrations, which may not."""
    return "sa.DateTime(timezone=True)" if kind == "type" and isinstance(item, UtcTime) else False


def run(connection: Connection) -> None:
    context.configure(connection, target_metadata=metadata, render_item=render_item)
    with context.begin_transaction():
        context.run_migrations()


if (given := context.config.attributes.get("connection")) is not None:
    run(given)
else:
    with opened(Settings()) as engine, sole_writer(engine) as connection:
        run(connection)
