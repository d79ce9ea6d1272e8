"""What a phone's "linear acceleration" sensor would have reported."""

import numpy as np

from actiserv_core.arrays import Counts, Floats
from actiserv_core.signal.grid import RATE_HZ, WINDOW, from_counts, to_counts

_BATCH = 2048


def without_gravity(windows: Counts) -> Counts:
    """Windows (n, 128, 3 or 6) with gravity become windows (n, 128, 3) without."""
    linear = np.empty((len(windows), WINDOW, 3), np.int16)
    for start in range(0, len(windows), _BATCH):
        samples = from_counts(windows[start : start + _BATCH])
        linear[start : start + _BATCH] = to_counts(samples[..., :3] - _gravity(samples))
    return linear


def _gravity(samples: Floats) -> Floats:
    """The mean acceleration in a frame that does not turn, as far as a gyroscope tells of one."""
    acceleration = samples[..., :3]
    if samples.shape[2] == 3:
        level: Floats = acceleration.mean(axis=1, keepdims=True)
        return level
    attitude = _attitudes(samples[..., 3:])
    fixed = np.einsum("ntij,ntj->ni", attitude, acceleration) / WINDOW
    turning: Floats = np.einsum("ntij,ni->ntj", attitude, fixed)
    return turning


def _attitudes(rotation_rad_s: Floats) -> Floats:
    """Matrices (n, 128, 3, 3) from the device's frame at each sample to that at the first."""
    turns = (rotation_rad_s[:, 1:] + rotation_rad_s[:, :-1]) / (2 * RATE_HZ)
    cross = np.cross(np.eye(3), turns[:, :, None])
    steps = np.eye(3) + cross + cross @ cross / 2
    attitude = np.tile(np.eye(3), (len(turns), WINDOW, 1, 1))
    for sample in range(1, WINDOW):
        attitude[:, sample] = attitude[:, sample - 1] @ steps[:, sample - 1]
    return attitude
