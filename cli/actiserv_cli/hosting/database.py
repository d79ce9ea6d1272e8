"""The database of a command that runs a part of the service."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pydantic import ValidationError
from sqlalchemy.orm import Session, sessionmaker

from actiserv import InputError
from actiserv_server.settings import Settings
from actiserv_server.storage.engine import make_sessions
from actiserv_server.storage.migrate import opened


def read_settings(**flags: Any) -> Settings:
    """The environment's, under those flags that were given."""
    try:
        return Settings(**{name: value for name, value in flags.items() if value is not None})
    except ValidationError as error:
        first = error.errors()[0]
        variable = f"ACTISERV_{first['loc'][0]}".upper()
        fault = first["msg"].removeprefix("Value error, ")
        raise InputError(f"{variable}: {fault}. Correct it, or unset it.") from None


@contextmanager
def open_database(settings: Settings) -> Iterator[sessionmaker[Session]]:
    with opened(settings) as engine:
        yield make_sessions(engine, settings)
