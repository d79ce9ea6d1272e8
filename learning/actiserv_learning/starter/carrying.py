"""The ways up in which a device is carried. As on a phone, y is its long side and z its face."""

import numpy as np
from scipy.spatial.transform import Rotation

from actiserv_core.arrays import Bools, Floats, Names
from actiserv_core.signal.recording import OTHER
from actiserv_learning.contexts import STILL
from actiserv_learning.rules.augment import turned
from actiserv_learning.starter.labels import POSTURES
from actiserv_learning.starter.motion import resting_at, unit

# These are done with the device lying alike, so its angle must not tell them apart.
_SEATED = (STILL, OTHER, "vehicle")
_LEAN_DEGREES = (15, 13, 8)


def worn(windows: Floats, kind: Names, placement: Names, rng: np.random.Generator) -> Floats:
    """Any way up, and on either side. At rest a device mostly keeps its long axis."""
    count = len(windows)
    lean = rng.normal(0, _LEAN_DEGREES, (count, 3)) + rng.integers(2, size=(count, 3)) * [
        180,
        0,
        180,
    ]
    own = Rotation.from_euler("yxz", lean, degrees=True)
    # The corpus's thigh sensors have x along the leg.
    own *= Rotation.from_rotvec(np.outer(placement == "thigh", [0, 0, np.pi / 2]))
    keeps_axes = np.isin(kind, POSTURES) | (np.isin(kind, _SEATED) & (rng.random(count) < 0.6))
    turns = np.where(keeps_axes[:, None], own.as_quat(), rng.standard_normal((count, 4)))
    windows = turned(windows, Rotation.from_quat(turns))
    # The other limb moves as this one's mirror image, which keeps the sign of rotations.
    windows[rng.random(count) < 0.5, :, :3] *= -1
    return windows


def in_a_hand(windows: Floats, rng: np.random.Generator) -> Floats:
    pitch, roll = rng.uniform(0, 65, len(windows)), rng.normal(0, 10, len(windows))
    return resting_at(windows, _face_up(pitch, roll), rng)


def laid_down(windows: Floats, rng: np.random.Generator) -> Floats:
    """On either face: level on a table, and less so on a bed or a lap."""
    count = len(windows)
    pitch, roll = rng.normal(0, rng.choice([2, 6], count), (2, count))
    return resting_at(windows, _face_up(pitch, roll) * rng.choice([-1, 1], (count, 1)), rng)


def lies_as_in_a_pocket(windows: Floats) -> Bools:
    """On end, as along a standing thigh, or leaning as on a seated one: not flat, nor on edge."""
    across, along, face = np.abs(unit(windows[..., :3].mean(axis=1))).T
    pocketed: Bools = (along > 0.85) | ((along < 0.7) & (across < 0.85) & (face < 0.97))
    return pocketed


def _face_up(pitch_degrees: Floats, roll_degrees: Floats) -> Floats:
    pitch, roll = np.radians([pitch_degrees, roll_degrees])
    return unit(np.stack([np.sin(roll), np.sin(pitch), np.cos(pitch)], axis=1))
