"""The sensor of the examples: 104 Hz, 0.244 mg and 70 millidegrees a second to a count."""

import numpy as np

from actiserv_core.signal.grid import GRAVITY_MS2
from rig.pockets import real

SCALES = np.repeat([0.244e-3 * GRAVITY_MS2, np.radians(0.07)], 3)


def sensed(wearer, activity):
    """A pocket's motion in the sensor's counts."""
    samples = real(wearer, activity)
    at = np.arange(0, len(samples) - 1, 50 / 104)
    fast = np.array([np.interp(at, np.arange(len(samples)), axis) for axis in samples.T]).T
    return np.rint(fast / SCALES).astype(int)
