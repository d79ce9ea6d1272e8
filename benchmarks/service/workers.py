"""The same personal jobs on one Celery worker and on two, in turn."""

from datetime import datetime
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import NamedTuple

import click
from rich.table import Table

from actiserv_cli.arguments.studies import open_study
from actiserv_cli.output.console import out
from actiserv_workers.runner.job import worker_name
from benchmarks.service.growth import Community
from benchmarks.service.usage import cpu_s
from benchmarks.simulated import simulated_study
from rig.processes import Process, until
from rig.stack import Stack, running_stack


class Batch(NamedTuple):
    jobs_a_minute: float
    cpu_s_a_job: float
    busy_share: float
    """Of the workers' time from the first start to the last end. The queue loses the rest."""


@click.command("workers")
@click.argument("source", metavar="[STUDY]", default="shoulder")
@click.option("--wearers", default=12, show_default=True, help="Jobs in each batch.")
@click.option("--rounds", default=3, show_default=True)
def command(source: str, wearers: int, rounds: int) -> None:
    """Personal jobs a minute, on Postgres and Redis. It needs two idle cores. Medians."""
    study = simulated_study(open_study(source), wearers)
    with (
        TemporaryDirectory() as folder,
        running_stack(Path(folder), "celery", round_delay_s=3600) as stack,
    ):
        Community(stack).fill(study)
        stack.worker.stop()
        stack.start("worker", "--only", "scheduler", "--only", "global")
        first = _start_worker(stack)
        # The first batch makes each wearer's first releases; the later ones do equal work.
        _run_batch(stack, [first])
        alone, paired = [], []
        for _ in range(rounds):
            alone.append(_run_batch(stack, [first]))
            second = _start_worker(stack)
            paired.append(_run_batch(stack, [first, second]))
            second.stop()
    table = Table(f"{wearers} simulated wearers", "one worker", "two", "ratio")
    for index, name in enumerate(["jobs a minute", "CPU seconds a job", "share of time busy"]):
        one, two = ([batch[index] for batch in side] for side in (alone, paired))
        ratio = median(after / before for before, after in zip(one, two, strict=True))
        table.add_row(name, f"{median(one):.2f}", f"{median(two):.2f}", f"{ratio:.2f}")
    out.print(table)


def _start_worker(stack: Stack) -> Process:
    """Returns once it has run a job, so that no batch pays for its imports."""
    worker = stack.start("worker", "--only", "personal")
    (pid,) = until(worker.children)
    wearers = stack.rows("SELECT id FROM wearers LIMIT 2")
    while (worker_name(pid),) not in stack.rows("SELECT worker FROM jobs"):
        _train(stack, wearers)
    return worker


def _train(stack: Stack, wearers: list[tuple[str]]) -> list[tuple[datetime, datetime]]:
    """When each job started and ended. A round that a job asks for never comes due."""
    jobs = [stack.admin("POST", f"wearers/{wearer}/train")["job"] for (wearer,) in wearers]
    ours = f"FROM jobs WHERE kind = 'personal' AND id >= {min(jobs)}"
    until(lambda: not stack.rows(f"SELECT id {ours} AND finished_at IS NULL"), every_s=0.5)
    if errors := stack.rows(f"SELECT error {ours} AND state = 'failed'"):
        raise click.ClickException(f"A job failed: {errors[0][0]}")
    return stack.rows(f"SELECT started_at, finished_at {ours}")


def _run_batch(stack: Stack, workers: list[Process]) -> Batch:
    pids = [pid for worker in workers for pid in worker.children()]
    used_s = sum(map(cpu_s, pids))
    spans = _train(stack, stack.rows("SELECT id FROM wearers ORDER BY name"))
    starts, ends = zip(*spans, strict=True)
    elapsed_s = (max(ends) - min(starts)).total_seconds()
    busy_s = sum((end - start).total_seconds() for start, end in spans)
    return Batch(
        jobs_a_minute=60 * len(spans) / elapsed_s,
        cpu_s_a_job=(sum(map(cpu_s, pids)) - used_s) / len(spans),
        busy_share=busy_s / (elapsed_s * len(workers)),
    )
