import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from actiserv_cli.arguments.listening import host_option, https_option
from actiserv_cli.hosting.database import open_database, read_settings
from actiserv_cli.hosting.serving import Site
from actiserv_cli.hosting.stopping import until_stopped
from actiserv_cli.output.console import err
from actiserv_cli.remote.admin import DEFAULT_PORT, announce, data_dir_option
from actiserv_server.http import listening, tls
from actiserv_server.http.admin_token import admin_token, admin_token_path
from actiserv_server.jobs.tables import Lane
from actiserv_server.logs import configure_logging
from actiserv_server.operations.preparing import migrate
from actiserv_server.settings import Settings
from actiserv_workers.runner.scheduler import scheduling
from actiserv_workers.runner.supervisor import supervised

log = logging.getLogger("actiserv_server")

_PEM_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


@click.command()
@host_option
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=DEFAULT_PORT,
    envvar="ACTISERV_PORT",
    show_default=True,
    show_envvar=True,
    help="0 takes any free port.",
)
@data_dir_option
@https_option
@click.option("--tls-cert", type=_PEM_FILE, help="Serve HTTPS with a certificate of your own.")
@click.option("--tls-key", type=_PEM_FILE, help="Its key, if that is a file apart.")
@click.option(
    "--processes",
    type=click.IntRange(1, 256),
    default=1,
    show_default=True,
    help="Personal jobs to run at a time, without a broker.",
)
@click.option(
    "--api-processes",
    type=click.IntRange(1, 64),
    default=1,
    envvar="ACTISERV_API_PROCESSES",
    show_default=True,
    show_envvar=True,
    help="Processes that answer requests; each can keep one core busy.",
)
def command(
    host: str,
    port: int,
    data_dir: Path,
    https_name: str | None,
    tls_cert: Path | None,
    tls_key: Path | None,
    processes: int,
    api_processes: int,
) -> None:
    """Start the service: the API, the dashboard and, without a broker, the trainers.

    It creates or upgrades its database, which is SQLite in the data folder unless
    ACTISERV_DATABASE_URL names Postgres. With ACTISERV_BROKER_URL, `actiserv worker` runs the jobs.
    """
    settings, authority = read_settings(data_dir=data_dir), ""
    if tls_cert or tls_key:
        listening.require_matching(tls_cert, tls_key)
    elif https_name:
        tls_cert = tls.issue(data_dir, https_name, listening.reachable(host))
        authority = tls.authority_path(data_dir).read_text()
    with listening.listen(host, port) as listener:
        port = listener.getsockname()[1]
        url = listening.url_of(listening.reachable(host), port, secure=tls_cert is not None)
        if https_name and settings.public_url is None:
            public_url = listening.url_of(https_name, port, secure=True)
            settings = settings.model_copy(update={"public_url": public_url})
        migrate(settings)
        token = admin_token(settings)
        configure_logging()
        with until_stopped(), _trainers(settings, processes):
            # Someone else's certificate is good for the public name only.
            announce(
                data_dir, (tls_cert and not authority and settings.public_url) or url, authority
            )
            _greet(settings, settings.public_url or url, token)
            Site(settings, tls_cert, tls_key, authority).serve(listener, processes=api_processes)


@contextmanager
def _trainers(settings: Settings, processes: int) -> Iterator[None]:
    if settings.broker_url:
        yield
        return
    personal: list[Lane] = ["personal"] * processes
    with (
        open_database(settings) as sessions,
        scheduling(sessions, broker=None),
        supervised(sessions, [*personal, "global"]),
    ):
        yield


def _greet(settings: Settings, url: str, token: str) -> None:
    source = "ACTISERV_ADMIN_TOKEN" if settings.admin_token else admin_token_path(settings)
    log.info("Serving on %s; the admin token is in %s", url, source)
    # Not rich's is_terminal, which FORCE_COLOR makes true for a log file.
    if err.file.isatty():
        err.print(f"\n  Dashboard    {url}\n  Admin token  {token}\n", style="bold")
