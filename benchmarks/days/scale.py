"""A study of 1,000 wearers and 180 days on Postgres, beside one of ten, with a real API process.

The days are written in bulk. Time and memory are those of the API's process.
"""

import time
from contextlib import ExitStack
from datetime import date, timedelta
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import click
from sqlalchemy import insert, text
from sqlalchemy.orm import sessionmaker

from actiserv.transport import Service
from actiserv_server.wearers.tables import Wearer
from benchmarks.page import Table
from benchmarks.service.usage import cpu_s, peak_megabytes
from rig.days import fill_days
from rig.stack import ADMIN_TOKEN, Stack, running_stack

_WEEK_AGO = date.today() - timedelta(days=6)
_PAGES = {
    "the first 1,000 days": "days",
    "1,000 from the middle": "days?offset={middle}",
    "the last week's first 1,000": f"days?since={_WEEK_AGO}",
    "one wearer's days": "days?external_id=P0005",
    "one day's strip": f"wearers/w5/days/{_WEEK_AGO}",
    "1,000 bouts": "bouts?external_id=P0005",
    "1,000 from the feed": "feed",
}


@click.command(help=__doc__)
@click.option("--wearers", type=click.IntRange(10), default=1000, show_default=True)
@click.option("--days", type=click.IntRange(7), default=180, show_default=True)
@click.option("--repeats", type=click.IntRange(1), default=5, show_default=True)
def main(wearers: int, days: int, repeats: int) -> None:
    with ExitStack() as running:
        folder = Path(running.enter_context(TemporaryDirectory()))
        stack = running.enter_context(running_stack(folder, "celery"))
        stack.worker.stop()
        results = []
        for first, stop in ((0, 10), (10, wearers)):
            _fill(stack, range(first, stop), days)
            paths = [path.format(middle=stop * days // 2) for path in _PAGES.values()]
            pages = [_timed(stack, path, repeats) for path in paths]
            results.append([*pages, _timed(stack, "days.csv", 1)])
    rows = [
        [name, *(f"{figure:,.0f}" for figure in (few[0], *many[:2], few[2], many[2]))]
        for name, few, many in zip([*_PAGES, "the whole CSV"], *results, strict=True)
    ]
    columns = ("request", "ten, ms", "all, ms", "its CPU, ms", "ten, peak MB", "all, peak MB")
    print(Table("scale", columns, rows).markdown())


def _fill(stack: Stack, numbers: range, days: int) -> None:
    alike = {"consent": False, "has_device": True, "sensors": "accel"}
    rows = [{"id": f"w{n}", "name": f"w{n}", "external_id": f"P{n:04}", **alike} for n in numbers]
    with stack.engine.begin() as connection:
        connection.execute(insert(Wearer), rows)
    fill_days(sessionmaker(stack.engine), [row["id"] for row in rows], days)
    with stack.engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
        # As autovacuum would have, long before so many days had passed.
        connection.execute(text("VACUUM ANALYZE"))


def _timed(stack: Stack, path: str, repeats: int) -> tuple[float, float, float]:
    """The median wait and the mean CPU time in ms, and the peak of memory so far in MB."""
    pid = stack.api.popen.pid
    waits_ms, before_s = [], cpu_s(pid)
    with Service(stack.url, timeout_s=600).connect(ADMIN_TOKEN) as api:
        for _ in range(repeats):
            started_s = time.perf_counter()
            with api.stream("GET", f"/v1/admin/{path}") as answer:
                sum(map(len, answer.iter_bytes()))
            waits_ms.append(1000 * (time.perf_counter() - started_s))
    return median(waits_ms), 1000 * (cpu_s(pid) - before_s) / repeats, peak_megabytes(pid)


if __name__ == "__main__":
    main()
