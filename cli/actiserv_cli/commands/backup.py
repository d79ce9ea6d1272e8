from pathlib import Path

import click

from actiserv import InputError
from actiserv_cli.hosting.database import read_settings
from actiserv_cli.output.console import json_option, out, print_json
from actiserv_cli.remote.admin import data_dir_option
from actiserv_server.operations.backup import back_up


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@data_dir_option
@click.option("--force", is_flag=True, help="Replace FILE if it exists.")
@json_option
def command(file: Path, data_dir: Path, force: bool, as_json: bool) -> None:
    """Save everything that a service stores in FILE, a zip. The service may be running.

    It reads the database of ACTISERV_DATABASE_URL, or else the one in the data folder. FILE holds
    the wearers' motion and the key that signs releases, so keep it as safe as the service.
    """
    if file.exists() and not force:
        raise InputError(f"{file} exists. Choose another name, or pass --force.")
    if not file.parent.is_dir():
        raise InputError(f"There is no folder {file.parent}. Make it, or choose another.")
    rows = back_up(read_settings(data_dir=data_dir), file)
    if as_json:
        print_json({"rows": rows})
    else:
        out.print(f"Saved {rows['wearers']} wearers and {rows['recordings']} recordings in {file}.")
