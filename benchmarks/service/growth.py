"""Two services, of 100 and 1,000 simulated wearers, take the same real newcomers in turn."""

import time
from contextlib import ExitStack
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

import click
from rich.progress import Progress
from rich.table import Table

from actiserv.transport import Service
from actiserv_cli.arguments.studies import open_study
from actiserv_cli.output.console import err, out
from actiserv_cli.remote.importing import send_study
from actiserv_learning.evaluation.newcomers import Newcomer, first_fold, load_newcomer
from actiserv_readers.study import Study
from benchmarks.service.usage import cpu_s, peak_megabytes
from benchmarks.simulated import simulated_study
from rig.processes import until
from rig.stack import ADMIN_TOKEN, Stack, running_stack

_NEWCOMERS = 5
_PATIENCE_S = 3600


@dataclass
class Community:
    stack: Stack
    figures: dict[str, list[float]] = field(default_factory=dict)

    def note(self, name: str, value: float) -> None:
        self.figures.setdefault(name, []).append(value)

    def fill(self, study: Study) -> None:
        with Service(self.stack.url).connect(ADMIN_TOKEN) as api, Progress(console=err) as bars:
            send_study(api, study, study.entries, bars)
        self.await_rest()
        status = self.stack.settle()
        self.note("windows stored", status["windows"])
        self.note(
            "database, MB a labelled hour", self._megabytes() / status["labelled_minutes"] * 60
        )

    def welcome(self, newcomer: Newcomer) -> None:
        used_s = self._workers_cpu_s()
        self.note("newcomer's wait for every stage, s", self._enrol(newcomer, "idle"))
        self.note("  the workers' CPU time for it, s", self._workers_cpu_s() - used_s)

    def welcome_during_a_round(self, newcomer: Newcomer) -> None:
        used_s = self._workers_cpu_s()
        round_id = self.stack.admin("POST", "rounds")["job"]
        until(lambda: self._job(round_id)["started_at"])
        self.note("the same during a round, s", self._enrol(newcomer, "busy"))
        personal = self.stack.admin("GET", "jobs")["items"][0]
        self.note("  of which queued when due, s", _between_s(personal, "run_after", "started_at"))
        self.await_rest()
        finished = self._job(round_id)
        if personal["started_at"] >= finished["finished_at"]:
            raise click.ClickException("The personal job started only after the round had ended.")
        self.note("  that round, s", _between_s(finished, "started_at", "finished_at"))
        self.note("  the workers' CPU time for both, s", self._workers_cpu_s() - used_s)

    def note_memory(self) -> None:
        peaks = map(peak_megabytes, self.stack.worker.children())
        self.note("largest worker at its peak, MB", max(peaks))
        self.note("API at its peak, MB", peak_megabytes(self.stack.api.popen.pid))

    def await_rest(self) -> None:
        unfinished = "SELECT id FROM jobs WHERE state IN ('queued', 'running')"
        until(lambda: not self.stack.rows(unfinished), within_s=_PATIENCE_S, every_s=0.5)
        if errors := self.stack.rows("SELECT error FROM jobs WHERE state = 'failed'"):
            raise click.ClickException(f"A job failed: {errors[0][0]}")

    def _enrol(self, newcomer: Newcomer, occasion: str) -> float:
        client = self.stack.join(f"{newcomer.name}-{occasion}", sensors=newcomer.sensors)
        for activity, recording in newcomer.enrolment:
            client.record(activity, recording.samples, time_s=recording.time_s)
        started_s = time.perf_counter()
        client.sync(wait_s=_PATIENCE_S)
        return time.perf_counter() - started_s

    def _job(self, job_id: int) -> Any:
        return self.stack.admin("GET", f"jobs/{job_id}")

    def _megabytes(self) -> float:
        query = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
        if self.stack.mode == "celery":
            query = "SELECT pg_database_size(current_database())"
        return float(self.stack.rows(query)[0][0]) / 1e6

    def _workers_cpu_s(self) -> float:
        return sum(map(cpu_s, self.stack.worker.children()))


@click.command("growth")
@click.argument("source", metavar="[STUDY]", default="shoulder")
@click.option("--sizes", type=(int, int), default=(100, 1000), show_default=True)
@click.option("--postgres", is_flag=True, help="With Postgres and Celery, not embedded.")
def command(source: str, sizes: tuple[int, int], postgres: bool) -> None:
    """A newcomer's wait, also during a global round, and the workers' memory. Medians."""
    study = open_study(source)
    newcomers = [load_newcomer(study, name) for name in first_fold(study)[:_NEWCOMERS]]
    models = sorted(set(study.wearers) - set(first_fold(study)))
    with TemporaryDirectory() as folder, ExitStack() as running:
        communities = []
        for size in sizes:
            # An import ends by asking for its round, so none need start before that.
            stack = running_stack(
                Path(folder, str(size)), "celery" if postgres else "embedded", round_delay_s=3600
            )
            communities.append(Community(running.enter_context(stack)))
            communities[-1].fill(simulated_study(study, size, models=models))
        for newcomer in newcomers:
            for community in communities:
                community.welcome(newcomer)
        for community in communities:
            community.welcome_during_a_round(newcomers[0])
            community.note_memory()
    table = Table("simulated wearers", *(f"{size:,}" for size in sizes), "ratio")
    for name in communities[0].figures:
        small, large = (median(community.figures[name]) for community in communities)
        shown = [f"{value:,.0f}" if value >= 100 else f"{value:.2f}" for value in (small, large)]
        table.add_row(name, *shown, f"{large / small:.2f}")
    out.print(table)


def _between_s(job: Any, start: str, end: str) -> float:
    return (datetime.fromisoformat(job[end]) - datetime.fromisoformat(job[start])).total_seconds()
