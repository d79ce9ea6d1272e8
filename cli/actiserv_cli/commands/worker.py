import logging
import time
from contextlib import ExitStack

import click

from actiserv_cli.hosting.database import open_database, read_settings
from actiserv_cli.hosting.stopping import until_stopped
from actiserv_server.jobs.tables import LANES, Lane
from actiserv_server.logs import configure_logging
from actiserv_server.operations.preparing import migrate
from actiserv_workers.runner.celery_app import CeleryBroker
from actiserv_workers.runner.scheduler import scheduling
from actiserv_workers.runner.supervisor import supervised

log = logging.getLogger("actiserv_workers")

_ROLES = (*LANES, "scheduler")


@click.command()
@click.option(
    "--only",
    "roles",
    type=click.Choice(_ROLES),
    multiple=True,
    default=_ROLES,
    help="Take on this role alone; may be repeated. A service needs each role somewhere.",
)
@click.option(
    "--processes",
    type=click.IntRange(1, 256),
    default=1,
    show_default=True,
    help="Personal jobs to run at a time.",
)
def command(roles: tuple[str, ...], processes: int) -> None:
    """Run training jobs from the broker, with Celery.

    It needs the service's ACTISERV_DATABASE_URL and ACTISERV_BROKER_URL. Personal jobs and global
    rounds have processes of their own. The scheduler publishes jobs and sweeps up lost ones.
    """
    settings = read_settings()
    broker = CeleryBroker(settings)
    wanted: dict[Lane, int] = {"personal": processes, "global": 1}
    lanes = [lane for lane in LANES if lane in roles for _ in range(wanted[lane])]
    with open_database(settings) as sessions:
        migrate(settings)
        configure_logging()
        with until_stopped(), ExitStack() as running:
            running.enter_context(supervised(sessions, lanes))
            if "scheduler" in roles:
                running.enter_context(scheduling(sessions, broker))
            log.info("Working as %s", ", ".join(roles))
            while True:
                time.sleep(3600)
