"""`python -m actiserv_learning.starter ZIP...` rebuilds the starters and the sample that ship."""

import sys
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import actiserv_core
from actiserv_core.signal.grid import PROFILES
from actiserv_learning.starter.corpus import read_corpus
from actiserv_learning.starter.pool import POOL_WINDOWS, Pool
from actiserv_learning.starter.sample import save_sample
from actiserv_learning.starter.training import train_starter
from actiserv_learning.starter.trials import (
    calibrated_on,
    dealt_into,
    mean_recall,
    recall_of,
    try_left_out,
)

_CALIBRATING_FOLDS = 4


def rebuild(studies: list[Path]) -> None:
    bouts, rng = read_corpus(studies), np.random.default_rng(0)
    pool = Pool.draw(bouts, POOL_WINDOWS, rng)
    save_sample(pool, rng)
    for sensors in PROFILES:
        examples = pool.examples(sensors)
        some = examples.take(slice(len(examples) // 2))
        trials = try_left_out(some, bouts, dealt_into(_CALIBRATING_FOLDS, bouts), rng)
        walking, overall = recall_of("walking", trials), mean_recall(trials)
        print(f"Left out: {walking:.1%} of walking, and a mean recall of {overall:.1%}")
        model = calibrated_on(train_starter(examples, rng), trials, rng)
        model.save(Path(actiserv_core.__file__).with_name("starters") / f"{sensors}.model")
        print(f"{model!r}: {len(model.to_bytes()):,} bytes")


if __name__ == "__main__":
    with threadpool_limits(1):
        rebuild([Path(name) for name in sys.argv[1:]])
