"""How long each page takes with 1,000 wearers and 180 days, beside ten wearers, over loopback.

The ten are the demo's, trained for real. The others are copies of one newcomer's rows.
"""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import click
from rich.progress import Progress
from rich.table import Table
from sqlalchemy import event

from actiserv import Client
from actiserv.transport import Service as Address
from actiserv_cli.arguments.studies import open_study
from actiserv_cli.output.console import err, out
from actiserv_cli.remote.importing import send_study
from actiserv_learning.evaluation.newcomers import first_fold, load_newcomer
from actiserv_server.operations.backup import back_up, restore
from rig.browser import listening
from rig.crowd import copy_wearer
from rig.days import fill_days
from rig.pages import Operator, every_page
from rig.servers import Postgres, own
from rig.service import ADMIN_TOKEN, Service, new_database, settings_for


@click.command(help=__doc__)
@click.option("--wearers", type=click.IntRange(10), default=1000, show_default=True)
@click.option("--days", type=click.IntRange(1), default=180, show_default=True)
@click.option("--repeats", type=click.IntRange(1), default=15, show_default=True)
@click.option("--postgres", is_flag=True, help="On Postgres, not SQLite.")
def main(wearers: int, days: int, repeats: int, postgres: bool) -> None:
    with TemporaryDirectory() as scratch:
        backup = Path(scratch, "ten.zip")
        wearer_id = _train_ten(backup)
        with _two_services(backup, postgres) as (few, many):
            copy_wearer(many.sessions, wearer_id, wearers - many.count("wearers"))
            for service in (few, many):
                everyone = [row[0] for row in service.rows("SELECT id FROM wearers")]
                fill_days(service.sessions, everyone, days)
                if postgres:
                    # As autovacuum would have, long before so many had joined.
                    service.rows("ANALYZE")
            tables = ("wearers", "days", "recordings", "releases", "outcomes", "jobs")
            out.print(", ".join(f"{many.count(table):,} {table}" for table in tables))
            out.print(_compare(few, many, _paths(few, wearer_id), repeats))


def _train_ten(backup: Path) -> str:
    """Returns the id of a newcomer."""
    study = open_study("shoulder")
    newcomers = first_fold(study)
    with listening(settings_for(backup.with_name("ten"))) as service:
        url = str(service.http.base_url)
        with Address(url).connect(ADMIN_TOKEN) as api, Progress(console=err) as bars:
            send_study(api, study, [e for e in study.entries if e.wearer not in newcomers], bars)
        service.settle()
        for name in newcomers:
            invite = service.admin("POST", "/invites")["invite"]
            client = Client.join(url, invite, home=backup.with_name(name), name=name)
            for activity, recording in load_newcomer(study, name).enrolment:
                client.record(activity, recording.samples, time_s=recording.time_s)
            client.sync()
            service.settle()
        back_up(service.settings, backup)
        return service.admin.items(f"/wearers?search={name}")[0]["id"]


@contextmanager
def _two_services(backup: Path, postgres: bool) -> Iterator[list[Service]]:
    with ExitStack() as running:
        server = running.enter_context(own(Postgres)) if postgres else None
        services = []
        for name in ("few", "many"):
            settings = settings_for(backup.with_name(name), server and new_database(server))
            restore(settings, backup)
            services.append(running.enter_context(listening(settings)))
        yield services


def _paths(service: Service, wearer_id: str) -> list[str]:
    pages = every_page(service, wearer_id)
    plots = [f"{pages[-2]}/{view}" for view in ("axes.svg", "answers")]
    last_pages = ["/?page=9999", "/wearers?order=score&page=9999", "/wearers?only=silent"]
    return [*pages, *last_pages, *plots, "/wearers.csv", "/docs", "/phone"]


def _compare(few: Service, many: Service, paths: list[str], repeats: int) -> Table:
    table = Table("page", "ten, ms", "all, ms", "ratio", "slowest", "CPU, ms", "queries", box=None)
    queries: list[None] = []
    for service in (few, many):
        engine = service.app.state.engine
        event.listen(engine, "before_cursor_execute", lambda *_: queries.append(None))

    def measure(operator: Operator, path: str) -> tuple[float, float, int]:
        queries.clear()
        started_s, used_s = time.perf_counter(), time.process_time()
        operator.get(path)
        ended_s, spent_s = time.perf_counter(), time.process_time() - used_s
        return 1000 * (ended_s - started_s), 1000 * spent_s, len(queries)

    operators = Operator(few), Operator(many)
    for path in paths:
        # The first turn compiles the templates and the statements.
        turns = [[measure(one, path) for one in operators] for _ in range(1 + repeats)][1:]
        small, large = zip(*turns, strict=True)
        small_ms, _, small_queries = map(median, zip(*small, strict=True))
        large_ms, cpu_ms, large_queries = map(median, zip(*large, strict=True))
        table.add_row(
            path,
            f"{small_ms:.0f}",
            f"{large_ms:.0f}",
            f"{large_ms / small_ms:.1f}",
            f"{max(large)[0]:.0f}",
            f"{cpu_ms:.0f}",
            f"{small_queries:.0f} → {large_queries:.0f}",
        )
    return table


if __name__ == "__main__":
    main()
