"""From windows to decisions, in integers: the path that the C runtime repeats."""

from typing import NamedTuple

import numpy as np

from actiserv_core.arrays import Bools, Counts, Ints
from actiserv_core.errors import InputError
from actiserv_core.model.model import Model
from actiserv_core.model.recurrence import Recurrence, reliability
from actiserv_core.signal.grid import Profile, axes_of


class Decisions(NamedTuple):
    """One row a window. Activities are indices; `belief` and `reliability` are Q15."""

    scores: Ints
    window: Ints
    live: Ints
    belief: Ints
    reliability: Ints
    unknown: Bools


class Decider:
    """Decides the windows of one stretch, in order."""

    def __init__(self, model: Model) -> None:
        self._header = model.header
        self._score = model.classifier.start(model.mask_bits)
        self._recurrence = Recurrence(model.header)

    def __call__(self, counts: Counts) -> Decisions:
        scores, unknown = self._score(counts[:, :, : axes_of(self._header.sensors)])
        live, belief = self._recurrence.follow(scores)
        chance = reliability(self._header, belief)
        return Decisions(scores, scores.argmax(axis=1), live, belief, chance, unknown)


def joined(parts: list[Decisions]) -> Decisions:
    return Decisions(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def require_readable(model: Model, sensors: Profile) -> None:
    """Refuse data that lacks what the model reads, or has gravity where it expects none."""
    if model.sensors == sensors or (model.sensors, sensors) == ("accel", "accel+gyro"):
        return
    has = {
        "accel+gyro": "acceleration with gravity, and rotation",
        "accel": "acceleration with gravity, and no rotation",
        "linear": "acceleration without gravity",
    }
    # A file that is read for a linear model is read without its rotation, so that is not known.
    found = "acceleration with gravity" if model.sensors == "linear" else has[sensors]
    raise InputError(
        f"The model reads {has[model.sensors]}, but the data is {found}. "
        f"Use a model for the sensor profile {sensors}.",
        code="wrong_sensors",
    )
