"""Every registered family: accuracy on both splits, size and time."""

import time
from collections.abc import Iterator

import numpy as np

from actiserv import Model, Recognizer
from actiserv_core.arrays import Floats
from actiserv_core.families import DEFAULT_FAMILY, FAMILIES
from actiserv_core.signal.grid import HOP, RATE_HZ, from_counts
from actiserv_learning.examples import Examples
from actiserv_learning.families import family_named
from benchmarks.page import Table
from benchmarks.papers.hapt import at_random, official

_PUBLISHED = {"rfis": "62.4 to 97.3", "hf-svm": 89.0, "ovo-ensemble": 96.9, "markov-svm": 92}
_TIMINGS = 5


def tables(hapt: Examples) -> Iterator[Table]:
    split, shuffled = official(hapt), at_random(hapt)
    models, training_s, rows = {}, {}, []
    for name in FAMILIES:
        start_s = time.process_time()
        models[name] = split.train(family_named(name))
        training_s[name] = time.process_time() - start_s
        flattered = shuffled.accuracy(shuffled.train(family_named(name))).window
        measured = split.accuracy(models[name])
        rows.append([f"`{name}`", _PUBLISHED.get(name), flattered, *measured])
    columns = ["family", "published", "random split: window", "test wearers: window"]
    yield Table("accuracy", [*columns, "live", "smoothed"], rows)

    recording = split.test.windows[split.test.runs()[0]]
    hops = from_counts(recording[:, :HOP])
    # In turns, so that a busy moment slows every family alike.
    timings = [[_ms_per_window(model, hops) for model in models.values()] for _ in range(_TIMINGS)]
    ms = dict(zip(models, np.min(timings, axis=0), strict=True))
    yield Table(
        "cost",
        ["family", "size, KB", "ms a window", f"times `{DEFAULT_FAMILY}`", "training, s"],
        [
            [
                f"`{name}`",
                len(model.to_bytes()) / 1000,
                f"{ms[name]:.2f}",
                ms[name] / ms[DEFAULT_FAMILY],
                training_s[name],
            ]
            for name, model in models.items()
        ],
    )


def _ms_per_window(model: Model, hops: Floats) -> float:
    """From samples to results, one window at a time as on a device."""
    recognizer, start_s = Recognizer(model), time.process_time()
    windows = sum(len(recognizer.push(hop, rate_hz=RATE_HZ)) for hop in hops)
    return 1000 * (time.process_time() - start_s) / windows
