"""The ways up in which a device is carried. As on a phone, z is its face.

Only the placer learns from them: activities are judged alike any way up.
"""

import numpy as np
from scipy.spatial.transform import Rotation

from actiserv_core.arrays import Floats, Names
from actiserv_learning.rules.augment import turned
from actiserv_learning.starter.motion import resting_at, unit

_LEAN_DEGREES = 12
_ANY_WAY_UP = 0.25
_UNLEVEL_DEGREES = 1.2


def carried(windows: Floats, placement: Names, rng: np.random.Generator) -> Floats:
    windows = _worn(windows, rng)
    held, laid = placement == "hand", placement == "table"
    pitch, roll = rng.uniform(0, 65, held.sum()), rng.normal(0, 10, held.sum())
    windows[held] = resting_at(windows[held], _face_up(pitch, roll), rng)
    level = _face_up(*rng.normal(0, _UNLEVEL_DEGREES, (2, laid.sum())))
    windows[laid] = resting_at(windows[laid], level * rng.choice([-1, 1], (laid.sum(), 1)), rng)
    return windows


def _worn(windows: Floats, rng: np.random.Generator) -> Floats:
    """Mostly flat against the body, as it was recorded, with either face out and any edge up."""
    count = len(windows)
    spin, flip = rng.uniform(0, 360, count), 180 * rng.integers(2, size=count)
    lean = rng.normal(0, _LEAN_DEGREES, (2, count))
    flat = Rotation.from_euler("xyz", np.c_[lean[0] + flip, lean[1], spin], degrees=True)
    anyhow = rng.random((count, 1)) < _ANY_WAY_UP
    turns = np.where(anyhow, rng.standard_normal((count, 4)), flat.as_quat())
    windows = turned(windows, Rotation.from_quat(turns))
    # The other limb moves as this one's mirror image, which keeps the sign of rotations.
    windows[rng.random(count) < 0.5, :, :3] *= -1
    return windows


def _face_up(pitch_degrees: Floats, roll_degrees: Floats) -> Floats:
    pitch, roll = np.radians([pitch_degrees, roll_degrees])
    return unit(np.stack([np.sin(roll), np.sin(pitch), np.cos(pitch)], axis=1))
