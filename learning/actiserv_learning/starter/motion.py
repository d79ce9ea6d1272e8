"""Ways to bend windows of motion (n, 128, 6), in m/s² and rad/s."""

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from actiserv_core.arrays import Bools, Counts, Floats
from actiserv_core.signal.grid import GRAVITY_MS2, RATE_HZ, from_counts, to_counts
from actiserv_learning.contexts import deviation_of
from actiserv_learning.gravity import without_gravity
from actiserv_learning.rules.augment import turned


def between(low: float, high: float, count: int, rng: np.random.Generator) -> Floats:
    """Factors (count, 1, 1), uniform in their logarithm."""
    return np.exp(rng.uniform(np.log(low), np.log(high), (count, 1, 1))).astype(np.float32)


def size_ms2(windows: Floats) -> Floats:
    """Their deviations, shaped (n, 1, 1) to multiply windows, and never zero."""
    return deviation_of(windows)[:, None, None] + 1e-3


def scaled_to(moves: Floats, wanted_ms2: Floats | float) -> Floats:
    return moves * (wanted_ms2 / size_ms2(moves))


def gravity_of(windows: Floats) -> Floats:
    """Shaped (n, 1, 6), with no rotation."""
    gravity: Floats = windows.mean(axis=1, keepdims=True) * (np.arange(6) < 3)
    return gravity


def smoothed(windows: Floats, samples: float) -> Floats:
    smooth: Floats = gaussian_filter1d(windows, samples, axis=1, mode="nearest")
    return smooth


def unit(vectors: Floats) -> Floats:
    units: Floats = vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-6)
    return units


def upright_as(windows: Floats, up: Floats, rng: np.random.Generator) -> Floats:
    """The motion alone, turned so that its gravity lay along `up` (n, 3), facing any way."""
    means = windows.mean(axis=1, keepdims=True)
    own, wanted = unit(means[:, 0, :3]), unit(up)
    axis = np.cross(own, wanted)
    angle = np.arctan2(np.linalg.norm(axis, axis=1), np.vecdot(own, wanted))
    facing = Rotation.from_rotvec(wanted * rng.uniform(0, 2 * np.pi, (len(up), 1)))
    return turned(windows - means, facing * Rotation.from_rotvec(unit(axis) * angle[:, None]))


def resting_at(windows: Floats, up: Floats, rng: np.random.Generator) -> Floats:
    """The same motion, of a device whose gravity lies along the unit vectors `up`."""
    gravity = np.pad(up * GRAVITY_MS2, [(0, 0), (0, 3)])[:, None]
    placed: Floats = upright_as(windows, up, rng) + gravity
    return placed


def held_steady(windows: Floats, rng: np.random.Generator) -> Floats:
    """A swinging wrist's gait as a hand holding a phone has it: the bounce, and little sway."""
    up, size = unit(gravity_of(windows)), np.linalg.norm(windows[..., :3], axis=2, keepdims=True)
    sway = windows - up * np.vecdot(windows, up)[..., None]
    bounce = size - size.mean(axis=1, keepdims=True)
    steady: Floats = up * (GRAVITY_MS2 + bounce) + sway * between(0.2, 0.6, len(windows), rng)
    return steady


def plausible_rotation(acceleration: Floats, rng: np.random.Generator) -> Floats:
    """For a file with no gyroscope: the swaying of its slow acceleration, blurred by noise.

    It is good enough to give gait its frame, and no starter reads more of a gyroscope than that.
    """
    count = len(acceleration)
    gravity = acceleration.mean(axis=1, keepdims=True) * between(0.1, 2, count, rng)
    up = unit(smoothed(acceleration, 4) + gravity)
    swaying = np.cross(np.gradient(up, axis=1) * RATE_HZ, up) * rng.choice([-1, 1], (count, 1, 1))
    noise = smoothed(rng.standard_normal(acceleration.shape, np.float32), 4)
    noise *= between(1.5, 15, count, rng) * swaying.std(axis=(1, 2), keepdims=True)
    rotation: Floats = (swaying + noise) * between(0.1, 1.2, count, rng)
    return rotation


def as_linear(windows: Counts, has_gyroscope: Bools) -> Counts:
    """What phones call linear acceleration. Without a gyroscope, each filters in its own way."""
    linear = without_gravity(windows[..., :3])
    linear[has_gyroscope] = without_gravity(windows[has_gyroscope])
    for turn, samples in enumerate((8, 16)):
        rows = np.flatnonzero(~has_gyroscope)[turn::3]
        acceleration = from_counts(windows[rows, :, :3]).astype(np.float32)
        size = np.linalg.norm(acceleration, axis=2).mean(axis=1).clip(max=GRAVITY_MS2)
        gravity = unit(smoothed(acceleration, samples)) * size[:, None, None]
        linear[rows] = to_counts(acceleration - gravity)
    return linear
