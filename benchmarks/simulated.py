"""Simulated wearers: real ones, turned a little, at another pace and vigour, with added noise.

They load a service as real wearers would. They are no evidence of accuracy.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np
from scipy.spatial.transform import Rotation

from actiserv import Recording
from actiserv_readers.study import Entry, Study

_TURN_DEGREES = 8.0
_SPREAD = 0.08
_NOISE = 0.02


def simulated_study(real: Study, count: int, *, models: Sequence[str] | None = None) -> Study:
    """`count` wearers, each made from one of `models` in turn. A larger count adds to a smaller."""
    models = models or real.wearers
    load_real = cache(real.load)
    origins: dict[Entry, tuple[Entry, int]] = {}
    for number in range(count):
        name, pace = f"simulated {number:04}", _pace(number)
        for entry in real.entries:
            if entry.wearer == models[number % len(models)]:
                spans = tuple(
                    replace(span, start_s=span.start_s / pace, end_s=span.end_s / pace)
                    for span in entry.spans
                )
                origins[Entry(f"{name}/{entry.file}", name, entry.visit, spans)] = entry, number

    def load(entry: Entry) -> Recording:
        origin, number = origins[entry]
        return perturbed(load_real(origin), number)

    return Study(f"simulated from {real.name}", list(origins), load)


def perturbed(recording: Recording, number: int) -> Recording:
    """The recording as simulated wearer `number` would have made it."""
    rng = np.random.default_rng([number, 1])
    turn = Rotation.from_rotvec(rng.normal(0, _TURN_DEGREES, 3), degrees=True).as_matrix()
    samples = (recording.samples.reshape(-1, 3) @ turn).reshape(recording.samples.shape)
    level = samples.mean(axis=0)
    samples = level + (samples - level) * rng.uniform(1 - _SPREAD, 1 + _SPREAD)
    samples += rng.normal(0, _NOISE, samples.shape)
    return Recording(recording.time_s / _pace(number), samples, recording.gravity)


def _pace(number: int) -> float:
    return float(np.random.default_rng([number, 0]).uniform(1 - _SPREAD, 1 + _SPREAD))
