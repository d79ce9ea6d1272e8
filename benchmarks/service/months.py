"""Half a year of a study, at speed, on Postgres and Celery.

One wearer's days go through the API and the trainers. The others join and sync through the API,
and are given copies of that wearer's rows each week: sending theirs would take many hours.
For the same reason, timelines between the first week and the last skip HTTP.
"""

import signal
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from datetime import date, timedelta
from itertools import cycle
from pathlib import Path
from tempfile import TemporaryDirectory

import click
from rich.table import Table

from actiserv.transport import Connection, Service
from actiserv_cli.arguments.studies import open_study
from actiserv_cli.output.console import err, out
from actiserv_server.releases.pruning import prune
from actiserv_server.settings import Settings
from actiserv_server.storage.engine import make_sessions
from actiserv_server.timelines.schemas import NewTimeline
from actiserv_server.timelines.storing import add_track
from actiserv_server.wearers.locks import lock_wearer
from benchmarks.service.copies import Copies
from benchmarks.service.usage import cpu_s
from benchmarks.service.wearing import Upload, Wearing
from rig.stack import ADMIN_TOKEN, Stack, running_stack

# docs/scaling.md predicts a database's size from these.
MB_EACH = {"day": 0.09, "labelled hour": 20.0, "piece or question": 0.02, "personal set": 0.05}

_WEEKS_BETWEEN_FEEDBACK = 4
_ENOUGH_CPU_S = 0.5
_CLIENTS = "SELECT pid FROM pg_stat_activity WHERE backend_type = 'client backend'"
_UNITS = """
    SELECT (SELECT count(*) FROM days WHERE recorded_min > 720),
           (SELECT sum(duration_s) / 3600 FROM recordings),
           (SELECT count(*) FROM wear_pieces) + (SELECT count(signal) FROM questions),
           (SELECT count(data) FROM module_sets)
"""
_LARGEST = """
    SELECT relname, pg_total_relation_size(relid) / 1e6 FROM pg_stat_user_tables
    ORDER BY 2 DESC LIMIT 8
"""


class Study:
    def __init__(self, stack: Stack, wearing: Wearing, count: int, open_now: ExitStack) -> None:
        self.stack, self.wearing = stack, wearing
        self.sessions = make_sessions(stack.engine, Settings())
        # It is as large and as quick to read, and filling it writes no log of many gigabytes.
        stack.postgres.ask("ALTER TABLE timeline_blocks SET UNLOGGED")
        service = Service(stack.url, timeout_s=900)
        self.admin = open_now.enter_context(service.connect(ADMIN_TOKEN))
        invite = stack.admin("POST", "invites", json={"most_uses": count})["invite"]
        self.api = open_now.enter_context(service.connect())
        joined = [
            self.api.request("POST", "/v1/join", json={"invite": invite}) for _ in range(count)
        ]
        self.tokens = {each.json()["wearer"]: each.json()["token"] for each in joined}
        self.played, *others = self.tokens
        self.copies = Copies(stack.engine, self.played, others)
        for wearer in self.tokens:
            self._as(wearer, "GET", "sync")
        self._send(wearing.enrolment())

    def live(self, days: list[date], week: int, *, over_http: bool) -> None:
        self.copies.let_pass(len(days))
        for day in days:
            (self._send if over_http else self._store)(self.wearing.timeline(day))
        if week % _WEEKS_BETWEEN_FEEDBACK == 0:
            self._send(self.wearing.feedback(days[-1], week))
        self._as(self.played, "GET", f"days?since={days[0]}")
        if failed := self.stack.settle()["jobs"]["failed"]:
            raise click.ClickException(f"{failed} jobs failed.")
        self.copies.catch_up()
        # What the scheduler and autovacuum would have done during that week.
        prune(self.sessions)
        self.stack.postgres.ask("VACUUM ANALYZE")

    def figures(self, today: date) -> dict[str, float]:
        week, wearers = f"since={today - timedelta(days=6)}&until={today}", cycle(self.tokens)
        route, record = list(self.wearing.timeline(today))[-1]
        hour = record | {"windows": record["windows"][:2800].tolist()}

        def sync() -> None:
            wearer = next(wearers)
            self._as(wearer, "PUT", route, json=hour)
            self._as(wearer, "GET", "sync")

        def get(path: str) -> Callable[[], object]:
            return lambda: _drain(self.admin, path)

        self.admin.http.post("/sign-in", data={"token": ADMIN_TOKEN})
        requests = {
            "sync, with an hour's timeline": sync,
            "overview page": get("/"),
            "wearers page": get("/wearers"),
            "a wearer's page": get(f"/wearers/{self.played}"),
            "a day's page": get(f"/wearers/{self.played}/days/{today}"),
            "export of the last week's days": get(f"/v1/admin/days.csv?{week}"),
            "export of all days": get("/v1/admin/days.csv"),
        }
        # The scheduler's polling would be counted too.
        self.stack.worker.popen.send_signal(signal.SIGSTOP)
        found = {f"{name}, CPU ms": self._cpu_ms(request) for name, request in requests.items()}
        self.stack.worker.popen.send_signal(signal.SIGCONT)
        (units,) = self.stack.rows(_UNITS)
        found["  for each 1,000 days in it"] = found["export of all days, CPU ms"] / units[0] * 1000
        found |= {
            f"stored: {name}": float(count) for name, count in zip(MB_EACH, units, strict=True)
        }
        found["predicted, MB"] = sum(found[f"stored: {name}"] * MB_EACH[name] for name in MB_EACH)
        found["database, MB"] = self.stack.rows("SELECT pg_database_size('actiserv')")[0][0] / 1e6
        return found

    def _cpu_ms(self, request: Callable[[], object]) -> float:
        """Of the API and Postgres together. The first request, which fills caches, is left out."""
        request()
        pids = [self.stack.api.popen.pid, *(pid for (pid,) in self.stack.rows(_CLIENTS))]
        before_s, count = sum(map(cpu_s, pids)), 0
        while (used_s := sum(map(cpu_s, pids)) - before_s) < _ENOUGH_CPU_S:
            request()
            count += 1
        return 1000 * used_s / count

    def _send(self, uploads: Iterable[Upload]) -> None:
        for route, body in uploads:
            listed = {"windows": body["windows"].tolist()} if "windows" in body else {}
            self._as(self.played, "PUT", route, json=body | listed)

    def _store(self, timelines: Iterable[Upload]) -> None:
        with self.sessions.begin() as session:
            for _, body in timelines:
                wearer = lock_wearer(session, self.played)
                add_track(session, wearer, NewTimeline.model_construct(**body).track())

    def _as(self, wearer: str, method: str, route: str, **options: object) -> None:
        headers = {"Authorization": f"Bearer {self.tokens[wearer]}"}
        self.api.request(method, f"/v1/{route}", headers=headers, **options)


def _drain(api: Connection, path: str) -> None:
    with api.stream("GET", path) as response:
        for _ in response.iter_bytes():
            pass


@click.command("months")
@click.argument("source", metavar="STUDY")
@click.option("--wearers", type=click.IntRange(2), default=200, show_default=True)
@click.option("--days", type=click.IntRange(8), default=180, show_default=True)
def command(source: str, wearers: int, days: int) -> None:
    """Requests and the database's size, after the first week and on the last day."""
    wearing = Wearing(open_study(source))
    dates = [date.today() - timedelta(days=back) for back in range(days, 0, -1)]
    weeks, columns = [dates[first : first + 7] for first in range(0, days, 7)], []
    with TemporaryDirectory() as folder, ExitStack() as running:
        stack = running.enter_context(
            running_stack(Path(folder), "celery", joins_per_minute=wearers)
        )
        study = Study(stack, wearing, wearers, running)
        for number, week in enumerate(weeks):
            study.live(week, number, over_http=(is_measured := week in (weeks[0], weeks[-1])))
            err.print(f"Up to {week[-1]}")
            if is_measured:
                columns.append(study.figures(week[-1]))
        largest = stack.rows(_LARGEST)
    table = Table(f"{wearers} wearers", "day 7", f"day {days}", "ratio")
    for name, first in columns[0].items():
        last = columns[1][name]
        table.add_row(name, f"{first:,.1f}", f"{last:,.1f}", f"{last / first:.2f}")
    out.print(table)
    out.print("MB by table: " + ", ".join(f"{name} {size:,.1f}" for name, size in largest))
