"""`python -m actiserv_cli.starters MOTIONSENSE` rebuilds the models that ship in the SDK."""

from pathlib import Path

import click
import numpy as np
from threadpoolctl import threadpool_limits

import actiserv
from actiserv._signal.grid import PROFILES
from actiserv_cli.console import out, progress
from actiserv_cli.studies import open_study
from actiserv_cli.training import read_examples
from actiserv_workers.learning.starter import train_starter


@click.command()
@click.argument("motionsense")
def main(motionsense: str) -> None:
    """Train a starter for each sensor profile on the study MOTIONSENSE."""
    with progress() as bars, threadpool_limits(1):
        examples = read_examples(open_study(motionsense), "accel+gyro", bars)
        for sensors in bars.track(PROFILES, description="Training"):
            model = train_starter(examples, sensors, np.random.default_rng(0))
            model.save(Path(actiserv.__file__).with_name("starters") / f"{sensors}.model")
            out.print(f"{model!r}: {len(model.to_bytes()):,} bytes")


if __name__ == "__main__":
    main()
