"""A recording in the product's units, and the checks that every way in shares."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from actiserv_core.arrays import Floats
from actiserv_core.errors import InputError
from actiserv_core.signal.grid import FASTEST_HZ, LONGEST_GAP_S, SLOWEST_HZ, Profile

# A sensor set to 10 Hz often delivers a little less.
_RATE_TOLERANCE = 0.95

OTHER = "other"
"""The activity that stands for none of the others."""


@dataclass(frozen=True)
class Span:
    """A label: the activity between two times, in seconds from a recording's first sample."""

    activity: str
    start_s: float = 0.0
    end_s: float = float("inf")


@dataclass(frozen=True, eq=False)
class Recording:
    """Samples (n, 3) or (n, 6) in m/s² and rad/s with Android's sign, at rising times (n,)."""

    time_s: Floats
    samples: Floats
    gravity: bool = True

    @classmethod
    def from_samples(
        cls,
        samples: ArrayLike,
        *,
        rate_hz: float | None = None,
        time_s: ArrayLike | None = None,
        gravity: bool = True,
    ) -> Self:
        """Check the shape, the values and the times. Give either `rate_hz` or `time_s`."""
        values, timing = checked_samples(samples, rate_hz, time_s)
        times = np.arange(len(values)) / timing if isinstance(timing, float) else timing
        return cls(times, values, gravity)

    def __len__(self) -> int:
        return len(self.time_s)

    def __getitem__(self, rows: slice) -> "Recording":
        return Recording(self.time_s[rows], self.samples[rows], self.gravity)

    @property
    def sensors(self) -> Profile:
        """The richest profile that can read this recording."""
        if not self.gravity:
            return "linear"
        return "accel+gyro" if self.samples.shape[1] == 6 else "accel"

    @property
    def duration_s(self) -> float:
        """The time covered, leaving out gaps."""
        return self._steps[1]

    @property
    def rate_hz(self) -> float:
        """The mean rate, leaving out gaps; 0 where there is no step to measure."""
        count, total_s = self._steps
        if not total_s:
            return math.inf if count else 0.0
        return 1 / (total_s / count)

    @cached_property
    def _steps(self) -> tuple[int, float]:
        """How many steps between samples are not gaps, and their sum in seconds."""
        steps_s = np.diff(self.time_s)
        steps_s = steps_s[steps_s <= LONGEST_GAP_S]
        return len(steps_s), float(steps_s.sum())


def checked_samples(
    samples: ArrayLike, rate_hz: float | None, time_s: ArrayLike | None
) -> tuple[Floats, float | Floats]:
    """A copy of the samples, with their rate or their times, whichever was given."""
    values = _finite(samples, "samples")
    if values.ndim != 2 or values.shape[1] not in (3, 6):
        raise InputError(
            f"The samples have shape {values.shape}; they need (n, 3) or (n, 6), "
            "with acceleration first.",
            code="wrong_shape",
        )
    if time_s is not None and rate_hz is None:
        return values, _rising_times(time_s, len(values))
    if rate_hz is not None and time_s is None:
        require_usable_rate(rate_hz)
        return values, float(rate_hz)
    raise InputError("Give either rate_hz or time_s, and not both.", code="bad_time")


def require_usable_rate(rate_hz: float, *, name: str = "The signal") -> None:
    if not rate_hz >= SLOWEST_HZ * _RATE_TOLERANCE:
        raise InputError(
            f"{name} is sampled at {rate_hz:.3g} Hz; recognition needs {SLOWEST_HZ:g} Hz or more. "
            "Raise the rate in the recording app.",
            code="too_slow",
        )
    if rate_hz > FASTEST_HZ:
        raise InputError(
            f"{name} is sampled at {rate_hz:.3g} Hz; the limit is {FASTEST_HZ:g} Hz. "
            "Check that times are in seconds.",
            code="too_fast",
        )


def _finite(values: ArrayLike, name: str) -> Floats:
    try:
        array = np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"The {name} are not an array of numbers with rows of equal length.", code="wrong_shape"
        ) from None
    # A sensor's loop comes here with every sample, and for a few numbers Python is the quicker.
    few = array.ravel().tolist() if array.size <= 12 else None
    if not (all(map(math.isfinite, few)) if few else np.isfinite(array).all()):
        raise InputError(
            f"The {name} hold NaN or infinity. Leave those rows out, and pass time_s.",
            code="not_finite",
        )
    return array


def _rising_times(time_s: ArrayLike, count: int) -> Floats:
    times = _finite(time_s, "times")
    if times.shape != (count,):
        raise InputError(
            f"time_s has shape {times.shape}; {count} samples need ({count},).", code="wrong_shape"
        )
    if count > 1 and (times[1:] < times[:-1]).any():
        raise InputError("time_s goes backwards. Sort the samples by time.", code="bad_time")
    return times
