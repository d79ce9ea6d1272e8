"""Read and classify long recordings at 100 Hz, beside pandas.

    .venv/bin/uv run --no-project --with 'pandas>=3.1' -m benchmarks.long_files

The peers' environment will not do: aeon keeps its pandas below 3.1, the first to read with threads.
The motion is generated, so this measures cost and not accuracy. Each run is a fresh process.
"""

import os
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import redirect_stdout
from importlib.metadata import version
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import click
import numpy as np
import pyarrow as pa
from pyarrow import csv

from benchmarks.service.usage import peak_megabytes
from rig.motion import COMMON, motion

RATE_HZ = 100
_BOUT_S = 120
_HEADERS = {
    "seconds": "time_s,ax,ay,az,gx,gy,gz",
    "dates": "Timestamp,Accelerometer X,Accelerometer Y,Accelerometer Z",
    "phyphox": "Time (s);Acceleration x (m/s^2);Acceleration y (m/s^2);Acceleration z (m/s^2)",
}


class Cost(NamedTuple):
    cpu_s: float
    wall_s: float
    megabytes: float


def write(path: Path, hours: float, layout: str) -> Path:
    with path.open("wb") as stream:
        stream.write(f"{_HEADERS[layout]}\n".encode())
        stream.writelines(_bouts(hours, layout))
    return path


def _bouts(hours: float, layout: str) -> Iterator[bytes]:
    for bout in range(round(hours * 3600 / _BOUT_S)):
        samples = motion(COMMON[bout % 3], _BOUT_S, seed=bout, rate_hz=RATE_HZ).round(4)
        rows = bout * len(samples) + np.arange(len(samples))
        dates = np.datetime64("2026-03-17T00:00", "ms") + rows * 1000 // RATE_HZ
        axes = samples.T[: 6 if layout == "seconds" else 3]
        columns = [dates if layout == "dates" else rows / RATE_HZ, *axes]
        table = pa.table(columns, names=[str(place) for place in range(len(columns))])
        sink = pa.BufferOutputStream()
        csv.write_csv(table, sink, csv.WriteOptions(include_header=False))
        text = sink.getvalue().to_pybytes()
        yield text.translate(bytes.maketrans(b",.", b";,")) if layout == "phyphox" else text


def read_with_actiserv(path: Path) -> None:
    from actiserv_readers.source import open_path

    open_path(path).read()


def read_with_pandas(path: Path) -> None:
    import pandas as pd

    options = {"dates": {"parse_dates": [0]}, "phyphox": {"sep": ";", "decimal": ","}}
    pd.read_csv(path, **options.get(path.stem, {}))


def read_with_pandas_on_one_thread(path: Path) -> None:
    """As it read before version 3.1, and as it still reads dates and packed files."""
    import pandas as pd

    with pd.option_context("mode.max_threads", 1):
        read_with_pandas(path)


def classify(path: Path) -> None:
    from actiserv_cli.group import actiserv

    arguments = ["classify", str(path), "--json", f"--report={path}.html"]
    with path.with_suffix(".json").open("w") as output, redirect_stdout(output):
        actiserv.main(arguments, standalone_mode=False)


def _timed(job: Callable[[Path], None], path: Path, warm_up: Path | None) -> Cost:
    if warm_up:
        job(warm_up)
    cpu_s, wall_s = time.process_time(), time.perf_counter()
    job(path)
    return Cost(
        time.process_time() - cpu_s, time.perf_counter() - wall_s, peak_megabytes(os.getpid())
    )


def measure(job: Callable[[Path], None], path: Path, warm_up: Path | None = None) -> Cost:
    """Without a small file to `warm_up` on, the job's imports count too."""
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
        return fresh.submit(_timed, job, path, warm_up).result()


def compare_reading(folder: Path) -> None:
    click.echo(f"Reading 6 hours beside pandas {version('pandas')}, the least of three runs")
    (folder / "small").mkdir()
    for layout in _HEADERS:
        path = write(folder / f"{layout}.csv", 6, layout)
        small = write(folder / "small" / path.name, _BOUT_S / 3600, layout)
        jobs = (read_with_actiserv, read_with_pandas, read_with_pandas_on_one_thread)
        runs = [[measure(job, path, small) for job in jobs] for _ in range(3)]
        ours, *peers = (Cost(*least) for least in np.min(runs, axis=0))
        click.echo(f"  {layout}: {ours.wall_s:.2f} s by the clock, {ours.cpu_s:.2f} s of CPU")
        for name, peer in zip(("pandas", "pandas on one thread"), peers, strict=True):
            click.echo(
                f"    {name:20} {peer.wall_s:.2f} s and {peer.cpu_s:.2f} s: ActiServ is "
                f"{peer.wall_s / ours.wall_s:.2f} and {peer.cpu_s / ours.cpu_s:.2f} times as fast"
            )


def compare_lengths(folder: Path, lengths_h: list[float]) -> None:
    click.echo("actiserv classify --json --report, on six axes")
    costs = []
    for hours in lengths_h:
        costs.append(cost := measure(classify, write(folder / "day.csv", hours, "seconds")))
        click.echo(
            f"  {hours:5g} h  {cost.cpu_s:6.1f} s of CPU  {cost.megabytes:4.0f} MB  "
            f"{hours * 3600 / cost.cpu_s:6,.0f} times real time  "
            f"{cost.cpu_s / costs[0].cpu_s:4.1f} times the first"
        )
        if hours == 24:
            peer = measure(read_with_pandas, folder / "day.csv")
            click.echo(
                f"           pandas.read_csv takes {peer.cpu_s:.1f} s of CPU: classifying takes "
                f"{cost.cpu_s / peer.cpu_s:.2f} times that"
            )


@click.command(help=__doc__)
@click.option("--week", is_flag=True, help="Also classify a week, which needs 3.3 GB of disk.")
@click.option("--only", type=click.Choice(["reading", "classifying"]))
def main(week: bool, only: str | None) -> None:
    with TemporaryDirectory() as folder:
        if only != "classifying":
            compare_reading(Path(folder))
        if only != "reading":
            compare_lengths(Path(folder), [2.4, 24, 168] if week else [2.4, 24])


if __name__ == "__main__":
    main()
