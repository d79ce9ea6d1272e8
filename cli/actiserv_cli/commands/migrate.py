from pathlib import Path

import click

from actiserv_cli.admin import data_dir_option
from actiserv_cli.console import out
from actiserv_cli.database import read_settings
from actiserv_server.storage.migrate import migrate


@click.command()
@data_dir_option
def command(data_dir: Path) -> None:
    """Create or upgrade the database, and exit. `serve` and `worker` also do this as they start."""
    migrate(read_settings(data_dir=data_dir))
    out.print("The database is up to date.")
