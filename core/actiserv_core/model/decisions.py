"""From windows to decisions, in integers: the path that the C runtime repeats."""

from array import array
from typing import ClassVar, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from actiserv_core.arrays import Bools, Counts, Ints
from actiserv_core.errors import InputError
from actiserv_core.families import DEFAULT_FAMILY
from actiserv_core.model.model import Model
from actiserv_core.model.placement import Placement, name_postures, unknown_placement
from actiserv_core.model.recurrence import Recurrence, reliability
from actiserv_core.native.calls import DECISION_COLUMNS, LoadedSet, new_state
from actiserv_core.native.library import in_c
from actiserv_core.signal.grid import Profile, axes_of
from actiserv_core.steps import Walk, bars_of, count_steps


class Decisions(NamedTuple):
    """One row a window. Activities are indices; `belief` and `reliability` are Q15.

    `steps` are those since the window before.
    """

    scores: Ints
    window: Ints
    live: Ints
    belief: Ints
    reliability: Ints
    unknown: Bools
    steps: Ints


class Decider:
    """Decides the windows of one stretch, in order: in C where it can, and else in numpy.

    It goes on from `placement`, if that is known, and keeps it up to date.
    """

    def __init__(self, model: Model, placement: "Placement | None" = None) -> None:
        self._walk = array("h", [0, 0, 0])
        self._placement = unknown_placement() if placement is None else placement
        self.use(model)

    def use(self, model: Model) -> None:
        """Take another model. The belief starts afresh, and the walk and placement go on."""
        self._decide = (_InC if model.family == DEFAULT_FAMILY and in_c() else _InNumpy)(model)

    def __call__(self, counts: Counts) -> Decisions:
        return self._decide(counts, self._walk, self._placement)


class _InNumpy:
    def __init__(self, model: Model) -> None:
        self._header = model.header
        self._score = model.classifier.start(model.mask_bits)
        self._recurrence = Recurrence(model.header)
        self._bars = bars_of(model.activities)

    def __call__(self, counts: Counts, walk: Walk, placement: Placement) -> Decisions:
        sensors = self._header.sensors
        scores, unknown, clues = self._score(counts[:, :, : axes_of(sensors)])
        if clues is not None:
            name_postures(placement, scores, clues, self._header.activities)
        live, belief = self._recurrence.follow(scores)
        chance = reliability(self._header, belief)
        steps = count_steps(walk, counts, self._bars[live], gravity=sensors != "linear")
        return Decisions(scores, scores.argmax(axis=1), live, belief, chance, unknown, steps)


class _InC:
    _loaded: ClassVar[WeakKeyDictionary[Model, LoadedSet]] = WeakKeyDictionary()

    def __init__(self, model: Model) -> None:
        self._model, self._state = model, new_state(model.sensors)

    def __call__(self, counts: Counts, walk: Walk, placement: Placement) -> Decisions:
        if (loaded := self._loaded.get(model := self._model)) is None:
            loaded = LoadedSet(model.to_bytes(), model.sensors, len(model.activities))
            self._loaded[model] = loaded
        rows = loaded.decide(self._state, walk, placement, counts)
        window, live, belief, chance, unknown, steps = rows.T[:DECISION_COLUMNS]
        scores = rows[:, DECISION_COLUMNS:]
        return Decisions(scores, window, live, belief, chance, unknown.astype(bool), steps)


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
