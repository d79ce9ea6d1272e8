import socket
import sys
from dataclasses import replace
from pathlib import Path

import click

from actiserv import ActiServError, MissingExtraError, UnreachableError
from actiserv_cli.output.console import err, out
from actiserv_cli.remote.admin import data_dir_option, find_service


@click.command()
@click.option("--worker", is_flag=True, help="Ask for a heartbeat from this machine instead.")
@data_dir_option
def command(worker: bool, data_dir: Path) -> None:
    """Exit 0 if the service is ready for requests and 1 if not, as a container's health check."""
    try:
        (_require_heartbeat if worker else _require_ready)(data_dir)
    except ActiServError as error:
        err.print(str(error))
        sys.exit(1)
    out.print("healthy")


def _require_ready(data_dir: Path) -> None:
    with replace(find_service(data_dir), timeout_s=5, patience_s=0).connect() as api:
        api.request("GET", "/readyz")


def _require_heartbeat(data_dir: Path) -> None:
    # Imported here, because the API's check runs often and needs no database code.
    try:
        from actiserv_cli.hosting.database import open_database, read_settings
        from actiserv_server.jobs.heartbeats import live_workers
    except ModuleNotFoundError as error:
        raise MissingExtraError("actiserv health --worker", extra="server") from error

    host = socket.gethostname()
    with open_database(read_settings(data_dir=data_dir)) as sessions, sessions() as session:
        if not any(each.name.startswith(f"{host}:") for each in live_workers(session)):
            raise UnreachableError(f"No worker on {host} has been heard from. See its log.")
