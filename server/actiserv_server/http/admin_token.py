"""The operators' token. There is no default."""

import logging
import os
import secrets
from contextlib import suppress
from pathlib import Path
from tempfile import NamedTemporaryFile

from actiserv import InputError
from actiserv_core.files import flush_to_drive
from actiserv_server.settings import Settings

logger = logging.getLogger(__name__)


def admin_token_path(settings: Settings) -> Path:
    return settings.data_dir / "admin-token"


def admin_token(settings: Settings) -> str:
    """The configured token, or else one that is made on first use and kept in a private file."""
    if settings.admin_token is not None:
        token = settings.admin_token.get_secret_value().strip()
    else:
        path = admin_token_path(settings)
        if not path.exists():
            _create(path)
        token = path.read_text().strip()
    if not token:
        raise InputError(
            "The admin token is blank. "
            f"Set ACTISERV_ADMIN_TOKEN, or delete {admin_token_path(settings)}."
        )
    return token


def _create(path: Path) -> None:
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with NamedTemporaryFile("w", dir=path.parent) as draft:
        print(secrets.token_urlsafe(32), file=draft, flush=True)
        flush_to_drive(draft.fileno())
        # A link appears whole or not at all, and loses to a process that was quicker.
        with suppress(FileExistsError):
            os.link(draft.name, path)
            logger.info("Made an admin token and kept it in %s", path)
