"""`python -m actiserv_learning.make_starters MOTIONSENSE` rebuilds the models that ship."""

import sys
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import actiserv_core
from actiserv_core.signal.grid import PROFILES
from actiserv_learning.starter import train_starter
from actiserv_learning.studies import read_examples
from actiserv_readers.study import read_study


def main(motionsense: str) -> None:
    with threadpool_limits(1):
        examples = read_examples(read_study(motionsense, warn=print), "accel+gyro")
        for sensors in PROFILES:
            model = train_starter(examples, sensors, np.random.default_rng(0))
            model.save(Path(actiserv_core.__file__).with_name("starters") / f"{sensors}.model")
            print(f"{model!r}: {len(model.to_bytes()):,} bytes")


if __name__ == "__main__":
    main(*sys.argv[1:])
