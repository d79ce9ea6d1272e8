"""A made-up thigh on a bicycle. The corpus has one study of that, and 38 s from a pocket."""

import numpy as np

from actiserv_core.arrays import Floats
from actiserv_core.signal.grid import GRAVITY_MS2, RATE_HZ, WINDOW
from actiserv_learning.starter.motion import between

_TIME_S = np.arange(WINDOW)[:, None] / RATE_HZ


def pedalling_thigh(count: int, rng: np.random.Generator) -> Floats:
    """Windows (count, 128, 6) of a rod that rocks about the hip. x is along it, and z the side."""
    shape = (count, 1, 1)
    turns = between(0.7, 1.7, count, rng) * _TIME_S * (1 + rng.normal(0, 0.02, shape) * _TIME_S)
    crank, lagging = 2 * np.pi * (turns + rng.random((2, *shape)))
    stroke = np.sin(crank) + between(0.03, 0.2, count, rng) * np.sin(crank + lagging)
    raised_rad = between(0.2, 0.42, count, rng) * stroke - rng.uniform(0.3, 0.9, shape)
    rad_s = np.gradient(raised_rad, axis=1, edge_order=2) * RATE_HZ
    rad_s2 = np.gradient(rad_s, axis=1, edge_order=2) * RATE_HZ
    from_hip_m, above_bone_m = between(0.06, 0.35, count, rng), rng.uniform(0, 0.1, shape)
    along = GRAVITY_MS2 * np.sin(raised_rad) - from_hip_m * rad_s**2 - above_bone_m * rad_s2
    across = GRAVITY_MS2 * np.cos(raised_rad) + from_hip_m * rad_s2 - above_bone_m * rad_s**2
    sway = between(0.1, 1.2, count, rng) * np.sin(lagging)
    return np.concatenate([along, across, sway, 0.15 * sway, np.zeros_like(sway), rad_s], axis=2)
