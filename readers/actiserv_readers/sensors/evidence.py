"""What the values themselves say about gravity and units."""

import math
from typing import NamedTuple

import numpy as np

from actiserv_core.arrays import Floats, lengths
from actiserv_core.signal.grid import COUNTS_PER_MS2, GRAVITY_MS2

_PIECE_S = 1.5
RUNTIME_COUNTS = f"{COUNTS_PER_MS2} per m/s2"
# The counts in a g. Sensors' own are powers of two, so the others must fit twice as well.
_USUAL_COUNTS = {str(2**power): 2.0**power for power in range(6, 15) if power != 10} | {"mg": 1000}
_RARE_COUNTS = {
    "100": 100.0,
    RUNTIME_COUNTS: COUNTS_PER_MS2 * GRAVITY_MS2,
    "1000 per m/s2": 1000 * GRAVITY_MS2,
}
COUNTS_IN_A_G = _USUAL_COUNTS | _RARE_COUNTS
FASTEST_TURN_RAD_S = 35.0  # the range of a phone's gyroscope


class Pull(NamedTuple):
    """Lengths in the file's units.

    Hard motion without gravity can have any magnitude, but it averages to little within a
    second or two. Gravity is what stays.
    """

    steady: float  # the median of those averages
    least: float  # their first decile
    magnitude: float  # the median of single samples
    resting: float  # the steady part while the device is at rest, if it ever is
    is_whole: bool = False  # The values are whole numbers.

    def in_g(self, unit_ms2: float) -> float:
        return self.steady * unit_ms2 / GRAVITY_MS2

    def rests_at(self, size: float) -> bool:
        return abs(self.resting / size - 1) < 0.08

    def unit(self) -> str | None:
        """The unit in which the steady part would be gravity, if it can be gravity at all."""
        if self.steady > 1.3 * self.resting:  # It was in hard motion for most of the time.
            for unit, size in (("g", 1.0), ("m/s2", GRAVITY_MS2)):
                if self.rests_at(size):
                    return unit
        if 0.45 < self.in_g(1.0) < 2 and self.steady > 0.3 * self.magnitude:
            return "m/s2"
        # About 1 m/s² also remains of a walk without gravity, but it comes and goes.
        if self.steady <= 0.5 * self.magnitude or self.least < 0.5 * self.steady:
            return None
        if 0.55 < self.steady < 1.6:
            return "g"
        unit = min(COUNTS_IN_A_G, key=self._misfit)
        # A compass reads some 50 µT, but seldom in whole numbers.
        is_plausible = self.is_whole or self.resting > 90
        return unit if is_plausible and 0.7 < self.resting / COUNTS_IN_A_G[unit] < 1.35 else None

    @property
    def is_plainly_gravity(self) -> bool:
        """Whether little but a steady pull is there, unlike in a swing of the arm."""
        return self.steady > 0.75 * self.magnitude

    def _misfit(self, unit: str) -> float:
        """Motion adds a little to the steady part more often than it takes away."""
        excess = math.log(self.resting / COUNTS_IN_A_G[unit]) - 0.03
        return abs(excess) * (2 if unit in _RARE_COUNTS else 1)


def usable(values: Floats) -> Floats:
    """The columns of (3, n) that are readings: finite, and not the zeros of a sensor asleep."""
    kept: Floats = values[:, (np.abs(values) < 1e12).all(axis=0) & values.any(axis=0)]
    return kept


def measure_pull(values: Floats, rate_hz: float) -> Pull:
    if not (values := usable(values)).size:
        return Pull(0.0, 0.0, 0.0, 0.0)
    pieces = in_pieces(values, rate_hz)
    pulls = lengths(pieces.mean(axis=2))
    steady, least = np.quantile(pulls, [0.5, 0.1])
    calm = pulls[lengths(pieces.std(axis=2)) < 0.05 * pulls]
    resting = float(np.median(calm)) if len(calm) > 2 else steady
    is_whole = not np.any(values[:, :2000] % 1)
    return Pull(steady, least, float(np.median(lengths(values))), resting, is_whole)


def in_pieces(values: Floats, rate_hz: float) -> Floats:
    """Shaped (3, pieces, rows), each piece long enough for a stride to average out."""
    rows = min(count := values.shape[1], max(4, round(_PIECE_S * rate_hz)))
    return values[:, : count // rows * rows].reshape(3, -1, rows)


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
