"""Upload a wrist logger's day and its week, each to a new service, and measure the job.

The files are generated motion, as `.cwa` at 100 Hz, so this measures cost alone.
"""

from pathlib import Path
from tempfile import TemporaryDirectory

import click

from benchmarks.loggers import write
from benchmarks.page import Table
from benchmarks.service.usage import cpu_s, peak_megabytes
from rig.stack import running_stack


@click.command(help=__doc__)
def main() -> None:
    columns = ("days", "the file, MB", "the workers' CPU, s", "their peak, MB", "the API's, MB")
    rows = [[f"{figure:,.0f}" for figure in (days, *_upload(days))] for days in (1, 7)]
    click.echo(Table("week", columns, rows).markdown())


def _upload(days: int) -> tuple[float, float, float, float]:
    with TemporaryDirectory() as folder, running_stack(Path(folder), "celery") as stack:
        path = write(Path(folder, "wrist.cwa"), days)
        with path.open("rb") as file:
            stack.admin("POST", "files?external_id=P001", files={"file": file})
        stack.settle()
        minutes = sum(day["recorded_min"] for day in stack.admin("GET", "days")["items"])
        if abs(minutes - days * 24 * 60) > 1:
            raise click.ClickException(f"{days} days came to {minutes} minutes.")
        workers = stack.worker.children()
        return (
            path.stat().st_size / 1e6,
            sum(map(cpu_s, workers)),
            max(map(peak_megabytes, workers)),
            peak_megabytes(stack.api.popen.pid),
        )


if __name__ == "__main__":
    main()
