"""Annotated windows, the input of everything that learns."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import numpy as np

from actiserv_core.arrays import Bools, Counts, Floats, Ints, Names
from actiserv_core.errors import InputError
from actiserv_core.rules.features import features_of as features_of
from actiserv_core.signal.grid import Profile, axes_of
from actiserv_core.signal.recording import Recording, Span
from actiserv_core.signal.windows import Windows, cut_windows
from actiserv_learning.gravity import without_gravity

FEATURE_VERSION = 1

READABLE_FROM: dict[Profile, tuple[Profile, ...]] = {
    "accel+gyro": ("accel+gyro", "accel", "linear"),
    "accel": ("accel", "linear"),
    "linear": ("linear",),
}

_COLUMNS = ("windows", "features", "activity", "wearer", "recording", "start_s")


@dataclass(frozen=True, eq=False)
class Examples:
    """`windows` is (n, 128, axes). A recording's windows stand together, in order of time."""

    sensors: Profile
    windows: Counts
    features: Counts
    activity: Names
    wearer: Names
    recording: Names
    start_s: Floats

    @classmethod
    def from_recording(
        cls, recording: Recording, spans: Iterable[Span], *, wearer: str, name: str
    ) -> Self:
        windows = cut_windows(recording)
        labels = windows.labels(spans)
        return cls._of(windows, labels, labels != "", recording.sensors, wearer, name)

    @classmethod
    def of_every_window(
        cls, recording: Recording, spans: Iterable[Span], *, wearer: str, name: str
    ) -> Self:
        """Those that no label covers have "" for their activity."""
        windows = cut_windows(recording)
        return cls._of(windows, windows.labels(spans), slice(None), recording.sensors, wearer, name)

    @classmethod
    def _of(
        cls,
        windows: Windows,
        labels: Names,
        rows: Bools | slice,
        sensors: Profile,
        wearer: str,
        name: str,
    ) -> Self:
        counts = windows.counts[rows]
        return cls(
            sensors=sensors,
            windows=counts,
            features=features_of(counts, sensors),
            activity=labels[rows],
            wearer=np.full(len(counts), wearer),
            recording=np.full(len(counts), name),
            start_s=windows.start_s[rows],
        )

    @classmethod
    def empty(cls, sensors: Profile) -> Self:
        nothing = Recording(np.empty(0), np.empty((0, axes_of(sensors))), sensors != "linear")
        return cls.from_recording(nothing, [], wearer="", name="")

    @classmethod
    def concat(cls, parts: Sequence["Examples"]) -> Self:
        """Join one or more parts, in the richest profile that all of them can serve."""
        sensors = min((part.sensors for part in parts), key=lambda name: len(READABLE_FROM[name]))
        alike = [part.as_profile(sensors) for part in parts]
        return cls(sensors, *(np.concatenate([getattr(p, c) for p in alike]) for c in _COLUMNS))

    def __len__(self) -> int:
        return len(self.activity)

    @property
    def activities(self) -> list[str]:
        return sorted(set(self.activity.tolist()))

    @property
    def wearers(self) -> list[str]:
        return sorted(set(self.wearer.tolist()))

    def take(self, rows: Ints | Bools | slice) -> Self:
        return replace(self, **{column: getattr(self, column)[rows] for column in _COLUMNS})

    def of_wearers(self, wearers: Iterable[str]) -> Self:
        return self.take(np.isin(self.wearer, list(wearers)))

    def as_profile(self, sensors: Profile) -> Self:
        """The same windows as a device with fewer sensors would have seen them."""
        if sensors == self.sensors:
            return self
        if sensors not in READABLE_FROM[self.sensors]:
            raise InputError(
                f"The recordings have the sensor profile {self.sensors}, which cannot serve "
                f"{sensors}. Choose {' or '.join(READABLE_FROM[self.sensors])}.",
                code="wrong_sensors",
            )
        windows = without_gravity(self.windows) if sensors == "linear" else self.windows[..., :3]
        features = features_of(windows, sensors)
        return replace(self, sensors=sensors, windows=windows, features=features)

    def labels(self, activities: Sequence[str]) -> Ints:
        """Each window's index in `activities`, or -1."""
        index = {activity: number for number, activity in enumerate(activities)}
        return np.array([index.get(name, -1) for name in self.activity.tolist()], np.int64)

    def runs(self) -> list[slice]:
        """The rows of each recording."""
        changes = (self.recording[1:] != self.recording[:-1]) | (
            self.wearer[1:] != self.wearer[:-1]
        )
        edges = [0, *(np.flatnonzero(changes) + 1).tolist(), len(self)]
        return [slice(start, stop) for start, stop in pairwise(edges) if stop > start]

    def balance(self) -> Floats:
        """Weights that sum to one, the same for each activity and, within it, for each wearer."""
        activity = np.unique(self.activity, return_inverse=True)[1]
        group = groups_of(self.activity, self.wearer)
        weights = 1 / np.bincount(group)[group]
        weights /= np.bincount(activity, weights)[activity]
        balanced: Floats = weights / weights.sum()
        return balanced

    def sample(self, count: int, rng: np.random.Generator) -> Self:
        """At most `count` windows, as balanced as the data allows, in their order."""
        if len(self) <= count:
            return self
        return self.take(np.sort(rng.choice(len(self), count, replace=False, p=self.balance())))


def groups_of(*columns: Names) -> Ints:
    """Number the distinct combinations of values, from zero."""
    key = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        names, index = np.unique(column, return_inverse=True)
        key = key * len(names) + index
    return np.unique(key, return_inverse=True)[1]
