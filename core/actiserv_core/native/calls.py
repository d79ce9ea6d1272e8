"""Arrays to the C runtime and back. C trusts the shapes, so they are checked here.

State lives in `array`s that hold no pointer which C follows, so it can be copied and pickled.
Input goes as bytes, since copying a window takes less time than asking numpy for its address.
"""

from array import array
from ctypes import addressof, c_char
from typing import Any, TypeAlias

import numpy as np

from actiserv_core.arrays import Counts, Floats, Ints
from actiserv_core.errors import ModelError
from actiserv_core.model.header import MOST_ACTIVITIES
from actiserv_core.native.library import runtime
from actiserv_core.signal.grid import HOP, PROFILES, RATE_HZ, WINDOW, Profile, axes_of

Memory: TypeAlias = "array[int]"

DECISION_COLUMNS = 6

# Other threads wait during a call.
_BATCH = 256
_MOST_STATES = MOST_ACTIVITIES + 1  # and a stop in a ride


def describe(windows: Counts, sensors: Profile) -> Counts:
    windows, profile = _checked(windows, sensors), PROFILES.index(sensors)
    features = np.empty((len(windows), runtime().actiserv_host_feature_count(profile)), np.int16)
    for start in range(0, len(windows), _BATCH):
        batch, out = windows[start : start + _BATCH], features[start:]
        runtime().actiserv_host_describe(
            profile, batch.tobytes(), len(batch), batch.shape[2], _address(out)
        )
    return features


def new_state(sensors: Profile) -> Memory:
    state = _memory(runtime().actiserv_host_state_bytes())
    runtime().actiserv_init(_address(state), PROFILES.index(sensors))
    return state


class LoadedSet:
    """A model as C has read it. It points into the model's bytes, and keeps them alive."""

    def __init__(self, data: bytes, sensors: Profile, activities: int) -> None:
        self._data = data
        self._sensors, self._columns = sensors, DECISION_COLUMNS + activities
        self._set = _memory(runtime().actiserv_host_set_bytes())
        if status := runtime().actiserv_read_model(_address(self._set), data, len(data)):
            raise ModelError(f"The C runtime refused the model, with status {status}.")

    def decide(self, state: Memory, walk: Memory, placement: Memory, windows: Counts) -> Ints:
        """A row for each window, as `actiserv_host_decide` lays it out."""
        windows = _checked(windows, self._sensors)
        rows = np.empty((len(windows), self._columns), np.int64)
        runtime().actiserv_host_decide(
            _address(state),
            _address(self._set),
            _address(walk),
            _address(placement),
            windows.tobytes(),
            len(windows),
            windows.shape[2],
            _address(rows),
        )
        return rows


class Cutter:
    """Resamples a stream and cuts it into windows."""

    def __init__(self, origin_s: float, axes: int) -> None:
        self._origin_s, self._axes = origin_s, 6 if axes == 6 else 3
        self._memory = _memory(runtime().actiserv_host_cutter_bytes())
        runtime().actiserv_host_start_cutter(_address(self._memory), self._axes)

    def cut(self) -> None:
        runtime().actiserv_host_end_stretch(_address(self._memory))

    def push(self, time_s: Floats, samples: Floats) -> tuple[Counts, Floats]:
        """The windows that are completed, and for each its start and whether it is a first."""
        time_s, samples = np.asarray(time_s, np.float64), np.asarray(samples, np.float64)
        if samples.shape != (len(time_s), self._axes) or time_s.ndim != 1:
            raise ValueError(f"Samples of shape {samples.shape} do not suit the stream.")
        most = len(time_s) * RATE_HZ // HOP + 1  # were the samples a second apart
        windows, notes = np.empty((most, WINDOW, self._axes), np.int16), np.empty((most, 2))
        made = runtime().actiserv_host_cut(
            _address(self._memory),
            self._origin_s,
            time_s.tobytes(),
            samples.tobytes(),
            len(time_s),
            _address(windows),
            _address(notes),
        )
        return windows[:made].copy(), notes[:made]


def viterbi(costs: Ints, evidence: Ints) -> Ints:
    windows, count = evidence.shape
    if not windows or not 0 < count <= _MOST_STATES or costs.shape != (count, count):
        raise ValueError(f"Evidence of shape {evidence.shape} does not suit the transitions.")
    came_from, path = np.empty(evidence.shape, np.uint8), np.empty(windows, np.int64)
    runtime().actiserv_host_viterbi(
        costs.astype(np.int64).tobytes(),
        evidence.astype(np.int16, copy=False).tobytes(),
        windows,
        count,
        _address(came_from),
        _address(path),
    )
    return path


def _checked(windows: Counts, sensors: Profile) -> Counts:
    if windows.ndim != 3 or windows.shape[1] != WINDOW or windows.shape[2] < axes_of(sensors):
        raise ValueError(f"Windows of shape {windows.shape} do not suit the profile {sensors}.")
    return windows if windows.dtype == np.int16 else windows.clip(-32768, 32767).astype(np.int16)


def _memory(size: int) -> Memory:
    """Zeros, aligned for any field."""
    return array("q", bytes(size + -size % 8))


def _address(memory: Any) -> int:
    """Of an `array`, or of a numpy array that is contiguous and writable."""
    return addressof(c_char.from_buffer(memory)) if len(memory) else 0
