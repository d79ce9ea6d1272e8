"""The fixed grid of samples and windows, the sensor profiles and the integer units."""

from typing import Literal, TypeAlias, get_args

import numpy as np

from actiserv_core.arrays import Counts, Floats
from actiserv_core.errors import InputError

RATE_HZ = 50
WINDOW = 128
HOP = 64
WINDOW_S = WINDOW / RATE_HZ
HOP_S = HOP / RATE_HZ
LONGEST_GAP_S = 1.0
SLOWEST_HZ = 10.0
FASTEST_HZ = 20_000.0

GRAVITY_MS2 = 9.80665
COUNTS_PER_MS2 = 256  # saturates at 13 g
COUNTS_PER_RAD_S = 1024  # saturates at 1,833 degrees a second
_SCALE = np.array([COUNTS_PER_MS2] * 3 + [COUNTS_PER_RAD_S] * 3, dtype=np.float64)

Profile: TypeAlias = Literal["accel+gyro", "accel", "linear"]
PROFILES: tuple[Profile, ...] = get_args(Profile)


def profile_named(name: str) -> Profile:
    for profile in PROFILES:
        if name == profile:
            return profile
    raise InputError(
        f"There is no sensor profile called {name!r}. Choose from {', '.join(PROFILES)}.",
        code="unknown_sensors",
    )


def axes_of(sensors: Profile) -> int:
    return 6 if sensors == "accel+gyro" else 3


def to_counts(samples: Floats) -> Counts:
    """m/s² and rad/s, shaped (..., 3) or (..., 6), as saturated int16."""
    scaled = np.rint(samples * _SCALE[: samples.shape[-1]])
    counts: Counts = scaled.clip(-32768.0, 32767.0).astype(np.int16)
    return counts


def from_counts(counts: Counts) -> Floats:
    return counts / _SCALE[: counts.shape[-1]]
