from pathlib import Path

import click

from actiserv_cli.hosting.database import read_settings
from actiserv_cli.output.console import json_option, out, print_json
from actiserv_cli.remote.admin import data_dir_option
from actiserv_server.operations.backup import restore


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@data_dir_option
@json_option
def command(file: Path, data_dir: Path, as_json: bool) -> None:
    """Fill a service that has no wearers from FILE, which `actiserv backup` made.

    It writes to the database of ACTISERV_DATABASE_URL, or else to the data folder, so it also moves
    a service between SQLite and Postgres. Devices carry on with the tokens that they have.
    """
    rows = restore(read_settings(data_dir=data_dir), file)
    if as_json:
        print_json({"rows": rows})
    else:
        out.print(f"Restored {rows['wearers']} wearers and {rows['recordings']} recordings.")
