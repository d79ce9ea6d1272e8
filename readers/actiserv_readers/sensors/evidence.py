"""What the values themselves say about gravity and units."""

import math
from typing import NamedTuple

import numpy as np

from actiserv_core.arrays import Floats
from actiserv_core.signal.grid import GRAVITY_MS2

_PIECE_S = 1.5
_POWERS_OF_TWO = tuple(2**power for power in range(7, 15))
FASTEST_TURN_RAD_S = 35.0  # the range of a phone's gyroscope


class Pull(NamedTuple):
    """Lengths in the file's units.

    Hard motion without gravity can have any magnitude, but it averages to little within a
    second or two. Gravity is what stays.
    """

    steady: float  # the median of those averages
    least: float  # their first decile
    magnitude: float  # the median of single samples

    def in_g(self, unit_ms2: float) -> float:
        return self.steady * unit_ms2 / GRAVITY_MS2

    def unit(self) -> str | None:
        """The unit in which the steady part would be gravity, if it can be gravity at all."""
        if 0.45 < self.in_g(1.0) < 2 and self.steady > 0.3 * self.magnitude:
            return "m/s2"
        # About 1 m/s² also remains of a walk without gravity, but it comes and goes.
        if self.steady <= 0.5 * self.magnitude or self.least < 0.5 * self.steady:
            return None
        if 0.55 < self.steady < 1.6:
            return "g"
        counts = min(_POWERS_OF_TWO, key=lambda power: abs(math.log(self.steady / power)))
        if 0.7 < self.steady / counts < 1.35:
            return "mg" if counts == 1024 else str(counts)
        return None


def usable(values: Floats) -> Floats:
    """The columns of (3, n) that are readings: finite, and not the zeros of a sensor asleep."""
    kept: Floats = values[:, (np.abs(values) < 1e12).all(axis=0) & values.any(axis=0)]
    return kept


def measure_pull(values: Floats, rate_hz: float) -> Pull:
    if not (count := (values := usable(values)).shape[1]):
        return Pull(0.0, 0.0, 0.0)
    rows = min(count, max(4, round(_PIECE_S * rate_hz)))
    means = values[:, : count // rows * rows].reshape(3, -1, rows).mean(axis=2)
    steady, least = np.quantile(lengths(means), [0.5, 0.1])
    return Pull(steady, least, float(np.median(lengths(values))))


def lengths(values: Floats) -> Floats:
    found: Floats = np.sqrt(np.einsum("ij,ij->j", values, values))
    return found


def brisk_length(values: Floats) -> float:
    values = usable(values)
    return float(np.quantile(lengths(values), 0.95)) if values.size else 0.0


def could_be_rotation(values: Floats) -> bool:
    """Rotation swings about zero, unlike light, temperature, battery, gravity or a compass."""
    if not (values := usable(values)).size:
        return False
    swings = (values.min(axis=1) < 0) & (values.max(axis=1) > 0)
    return bool(swings.sum() >= 2 or (np.abs(values).max() < 3 and not is_constant_g(values)))


def is_constant_g(values: Floats) -> bool:
    found = lengths(usable(values))
    return bool(found.size) and any(
        np.mean(abs(found / g - 1) < 0.003) > 0.9 for g in (1, GRAVITY_MS2)
    )


def turn_ratio(acceleration: Floats, rotation: Floats, rate_hz: float) -> float:
    """Rotation across gravity, over the speed in rad/s at which gravity is seen to turn.

    About 1 for rad/s and 57 for deg/s, so it tells them apart even in gentle motion.
    """
    rows = max(1, round(rate_hz / 4))
    if (pieces := acceleration.shape[1] // rows) < 4:
        return 1.0
    down, spin = (
        values[:, : pieces * rows].reshape(3, pieces, rows).mean(axis=2)
        for values in (acceleration, rotation)
    )
    down = down / np.maximum(lengths(down), 1e-9)
    seen = lengths(np.diff(down)).mean() * rate_hz / rows
    return float(lengths(np.cross(spin, down, axis=0)).mean() / max(seen, 1e-9))
