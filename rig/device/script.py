"""Commands for replay.c, and what they give."""

from typing import NamedTuple

import numpy as np

from actiserv_core.model.decisions import Decisions
from actiserv_core.signal.grid import HOP, PROFILES

STATUSES = ("ok", "damaged", "other version", "other family", "wrong sensors", "wrong mask")
STATUSES += ("bad settings",)


class Loaded(NamedTuple):
    cost: int
    status: str


class Pushed(NamedTuple):
    """A row for each window. `used_gait` says whether it took the second tier of features."""

    decisions: Decisions
    features: np.ndarray
    costs: np.ndarray
    used_gait: np.ndarray
    start_us: np.ndarray
    digests: np.ndarray


class Answers(NamedTuple):
    """`given` has an entry for each load, mask, sensor, push and listing of names, in order."""

    given: list
    state_bytes: int
    stack_bytes: int


class Script:
    def __init__(self):
        self._parts, self._readers = [], []

    def __bytes__(self):
        return b"".join(self._parts)

    def init(self, sensors):
        return self._add("I", [PROFILES.index(sensors)])

    def load(self, data):
        return self._add("L", [len(data)], b"\0" + data, _loaded)

    def start(self, model):
        return self.init(model.sensors).load(model.to_bytes())

    def apply_mask(self, data):
        return self._add("M", [len(data)], b"\0" + data, _loaded)

    def remove_mask(self):
        return self._add("U")

    def reset(self):
        return self._add("R")

    def push(self, counts):
        return self._push("P", counts)

    def sensor(self, rate_mhz, nano_g=0, micro_dps=0):
        """With a rate of 0 it is measured."""
        return self._add("D", [rate_mhz, nano_g, micro_dps], read=_loaded)

    def reset_sensor(self):
        return self._add("C")

    def push_sensor(self, counts):
        return self._push("S", counts)

    def push_timed(self, time_us, counts):
        return self._push("T", counts, time_us)

    def _push(self, command, counts, time_us=(0,)):
        data = counts.astype(np.int16).tobytes() + np.array(time_us, np.int64).tobytes()
        return self._add(command, [len(counts)], data, _pushed)

    def names(self):
        return self._add("N", read=_names)

    def parse(self, data):
        numbers = _Numbers(np.frombuffer(data, np.int32))
        answers = Answers([read(numbers) for read in self._readers], *numbers.take(2).tolist())
        assert not len(numbers.rest)
        return answers

    def _add(self, command, numbers=(), data=b"", read=None):
        self._parts += [np.array([ord(command), *numbers], np.int32).tobytes(), data]
        self._readers += [read] if read else []
        return self


def digests_of(windows):
    """What replay.c makes of each window's counts."""
    flat = windows.clip(-16383, 16383).reshape(len(windows), -1)
    return flat @ (2 * np.arange(flat.shape[1]) + 1) % 2**32 >> 1


def samples_of(windows):
    """The stretch from which these overlapping windows were cut."""
    return np.concatenate([windows[0, :HOP], *windows[:, HOP:]])


class _Numbers:
    def __init__(self, numbers):
        self.rest = numbers

    def take(self, count):
        taken, self.rest = np.split(self.rest, [count])
        return taken

    def one(self):
        return int(self.take(1)[0])


def _loaded(numbers):
    return Loaded(numbers.one(), STATUSES[numbers.one()])


def _pushed(numbers):
    if not numbers.rest[0]:
        numbers.one()
        return None
    features, activities = numbers.rest[:2].tolist()
    width = 14 + activities + features
    rows = numbers.take(width * int((numbers.rest[::width] == 0).argmax())).reshape(-1, width)
    numbers.one()
    cost, used_gait, *decided, unknown, steps, named = rows[:, 2:11].T
    assert named.all()
    decisions = Decisions(rows[:, 14:-features], *decided, unknown > 0, steps)
    start_us = rows[:, 11:13].copy().view(np.int64)[:, 0]
    return Pushed(decisions, rows[:, -features:], cost, used_gait > 0, start_us, rows[:, 13])


def _names(numbers):
    """(activity, context) for each number from -1 to one past the last."""
    count = 2 * (numbers.one() + 2)
    names = [bytes(numbers.take(numbers.one()).tolist()).decode() for _ in range(count)]
    return list(zip(names[::2], names[1::2], strict=True))
