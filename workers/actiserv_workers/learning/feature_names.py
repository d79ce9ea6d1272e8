"""Words for the columns of `Examples.features`."""

from itertools import combinations, combinations_with_replacement, pairwise

from actiserv._families.rules.signals import free_signal_count
from actiserv._signal.grid import Profile, axes_of

_FREE_SIGNALS = (
    "acceleration magnitude",
    "vertical acceleration",
    "horizontal acceleration",
    "rotation about the vertical",
    "rotation about the horizontal",
)
_AXES = ("ax", "ay", "az", "gx", "gy", "gz")
_LEVELS = ("mean", "deviation", "log deviation", "log deviation of the slope")
_SHAPES = (
    *("skew", "skew of the slope", "mean size", "mean size of the slope", "log kurtosis"),
    *("minimum", "10% quantile", "25% quantile", "median"),
    *("75% quantile", "90% quantile", "maximum"),
    *(
        f"energy from {low} to {high} Hz"
        for low, high in pairwise([0.4, 1.2, 1.6, 2.0, 2.3, 3.1, 4.3, 6.2, 9.4])
    ),
)


def feature_names(sensors: Profile) -> list[str]:
    free, axes = _FREE_SIGNALS[: free_signal_count(sensors)], _AXES[: axes_of(sensors)]
    pairs = [*combinations(free, 2), *combinations(axes, 2)]
    return [
        *(f"{signal}: {level}" for signal in free + axes for level in _LEVELS),
        *(f"direction of up: {axis}" for axis in "xyz"),
        *(f"direction of up: {a} times {b}" for a, b in combinations_with_replacement("xyz", 2)),
        *(f"{signal}: {shape}" for signal in free + axes for shape in _SHAPES),
        *(f"{one}: correlation with {other}" for one, other in pairs),
        *(f"{one}: correlation with the slope of {other}" for one, other in pairs),
    ]
