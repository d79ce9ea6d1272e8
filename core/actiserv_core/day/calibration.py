"""ENMO, corrected by what a sensor makes of gravity while it is still.

The idea is from van Hees et al., "Autocalibration of accelerometer data for free-living physical
activity assessment using local gravity and temperature". There it is applied to samples. A
timeline has none, so here each epoch is corrected by the error in its pose.
"""

import numpy as np

from actiserv_core.arrays import Floats
from actiserv_core.day.measures import COUNTS_PER_MG
from actiserv_core.day.track import MOVING, POSE_STEPS, STILL, Rows

# How far sensors are usually out: in gain, in each axis's offset, and in each axis's own gain.
# Where a day has few poses, these decide how the error is shared.
_USUAL_MG = np.array([20.0, 30.0, 30.0, 30.0, 15.0, 15.0, 15.0])
_IS_GAIN = np.array([1, 0, 0, 0, 1, 1, 1])
_NOISE_MG = 5.0
_LARGEST_ERROR_MG = 250.0


def enmo_mg(rows: Rows) -> Floats:
    """For the rows of one sensor that measures gravity."""
    excess_mg = rows["excess"] / COUNTS_PER_MG
    still = rows[(rows["spread"] < STILL) & (np.abs(excess_mg) < _LARGEST_ERROR_MG)]
    # Calm hops were measured against their own gravity. In the others, half the samples are
    # above 1 g, and only those carry the error into ENMO.
    moving_share = (rows["spread"] / MOVING) ** 2 * (rows["spread"] > MOVING // 2)
    terms, errors_mg = _terms(rows), _fit(still)
    shifted_mg = rows["enmo"] / COUNTS_PER_MG - terms @ errors_mg * moving_share / 2
    gain = 1 + terms @ (errors_mg * _IS_GAIN) / 1000
    corrected: Floats = np.maximum(shifted_mg / gain, 0)
    return corrected


def _fit(still: Rows) -> Floats:
    """Ridge regression in which each pose counts once, however long it was held."""
    cells = (still["x"].astype(int) * 256 + still["y"]) * 256 + still["z"]
    _, firsts, cell = np.unique(cells, return_index=True, return_inverse=True)
    excess_mg = np.bincount(cell, still["excess"]) / np.bincount(cell) / COUNTS_PER_MG
    terms = _terms(still[firsts])
    doubt = np.diag((_NOISE_MG / _USUAL_MG) ** 2)
    return np.linalg.solve(terms.T @ terms + doubt, terms.T @ excess_mg)


def _terms(rows: Rows) -> Floats:
    down = np.column_stack([rows[axis] for axis in "xyz"]) / POSE_STEPS
    down /= np.maximum(np.linalg.norm(down, axis=1, keepdims=True), 1)
    return np.column_stack([np.ones(len(rows)), down, down**2])
