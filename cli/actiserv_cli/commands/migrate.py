from pathlib import Path

import click

from actiserv_cli.hosting.database import read_settings
from actiserv_cli.output.console import out
from actiserv_cli.remote.admin import data_dir_option
from actiserv_server.operations.preparing import migrate


@click.command()
@data_dir_option
def command(data_dir: Path) -> None:
    """Create or upgrade the database, and exit. `serve` and `worker` also do this as they start."""
    migrate(read_settings(data_dir=data_dir))
    out.print("The database is up to date.")
