"""Words for the columns of `Examples.features`."""

import re
from collections.abc import Sequence
from itertools import combinations, combinations_with_replacement, pairwise

import numpy as np

from actiserv_core.arrays import Bools
from actiserv_core.rules.signals import layout_of
from actiserv_core.signal.grid import Profile

_WITH_GYROSCOPE = (
    *("vertical acceleration", "horizontal acceleration", "horizontal rotation"),
    *("acceleration magnitude", "rotation about the vertical"),
    *("ax", "ay", "az", "gx", "gy", "gz"),
    *("acceleration along the swing's axis", "acceleration across the swing's axis"),
    *("rotation about the swing's axis", "rotation across the swing's axis"),
    *("steadied vertical acceleration", "vertical speed"),
)
_WITHOUT = (
    *("vertical acceleration", "horizontal acceleration", "acceleration magnitude"),
    *("ax", "ay", "az"),
    *("acceleration along the swing", "acceleration across the swing"),
    *("acceleration along up", "vertical speed"),
)
_LEVELS = ("mean", "deviation", "log deviation", "log deviation of the slope")
_SHAPES = (
    *("skew", "skew of the slope", "mean size", "log kurtosis"),
    *("minimum", "25% quantile", "median", "75% quantile", "maximum"),
    *(
        f"energy from {low} to {high} Hz"
        for low, high in pairwise([0.4, 1.2, 1.6, 2.0, 2.3, 3.1, 4.3, 6.2, 9.4])
    ),
)


def feature_names(sensors: Profile) -> list[str]:
    signals = _WITH_GYROSCOPE if sensors == "accel+gyro" else _WITHOUT
    coarse, free, basic, _ = layout_of(sensors)
    return [
        *_each(signals[:basic], _LEVELS),
        *_each(["direction of up"], "xyz"),
        *(f"direction of up: {a} times {b}" for a, b in combinations_with_replacement("xyz", 2)),
        *_each(signals[coarse:basic], _SHAPES),
        *_correlations(signals[free:basic]),
        *_each(signals[basic:], _LEVELS),
        *_each(signals[basic:], _SHAPES),
        *_correlations([signals[free - 1], *signals[basic:]]),
    ]


def rotation_features(sensors: Profile) -> Bools:
    """Those that describe a gyroscope's signal, or its correlation with another."""
    return _named(r"rotation|\bg[xyz]\b", sensors)


def axis_features(sensors: Profile) -> Bools:
    """Those that change when the device is turned."""
    return _named(r"direction of up|\b[ag][xyz]\b", sensors)


def _named(pattern: str, sensors: Profile) -> Bools:
    return np.array([bool(re.search(pattern, name)) for name in feature_names(sensors)])


def _each(signals: Sequence[str], measures: Sequence[str]) -> list[str]:
    return [f"{signal}: {measure}" for signal in signals for measure in measures]


def _correlations(signals: Sequence[str]) -> list[str]:
    return [
        f"{one}: correlation with {slope}{other}"
        for slope in ("", "the slope of ")
        for one, other in combinations(signals, 2)
    ]
