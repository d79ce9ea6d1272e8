"""Subtractive clustering (Chiu) proposes centres, and Gath-Geva clustering gives them shapes."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from actiserv_core.arrays import Floats

_SQUASH = 1.5  # Chiu's ratio of the radius that a centre clears to the one that it counts
_LEAST_POTENTIAL = 0.15  # of the first centre's
_STEPS = 6
_BORROWED_POINTS = 20


class Clusters(NamedTuple):
    centres: Floats
    covariances: Floats
    priors: Floats


def subtractive(points: Floats, *, radius: float, most: int) -> Floats:
    """The points of highest potential, each taken after the earlier ones' was subtracted."""
    squares = 4 * cdist(points, points, "sqeuclidean") / radius**2
    potentials = np.exp(-squares).sum(axis=1)
    least, chosen = _LEAST_POTENTIAL * potentials.max(), list[int]()
    while len(chosen) < most and potentials.max() > least:
        chosen.append(int(potentials.argmax()))
        potentials = potentials - potentials.max() * np.exp(-squares[chosen[-1]] / _SQUASH**2)
    return points[chosen]


def gath_geva(points: Floats, centres: Floats, *, floor: Floats, steps: int = _STEPS) -> Clusters:
    """Fuzzy maximum likelihood estimation with a fuzzifier of 2, from the nearest centres.

    The paper loses a fifth of its sets to NaN. Here a cluster borrows some of the spread of all
    the points, and `floor` is added to its variances, so that none collapses.
    """
    nearest = cdist(centres, points).argmin(axis=0)
    degrees = (nearest == np.arange(len(centres))[:, None]) + 1e-9
    spread = np.atleast_2d(np.cov(points.T, bias=True))
    for _ in range(steps):
        weights = degrees**2
        sizes = weights.sum(axis=1, keepdims=True)
        centres = weights @ points / sizes
        gaps = points - centres[:, None]
        scatter = (gaps * weights[..., None]).mT @ gaps + _BORROWED_POINTS * spread
        covariances = scatter / (sizes[..., None] + _BORROWED_POINTS) + np.diag(floor)
        priors = degrees.mean(axis=1)
        # A membership is the inverse of the squared exponential distance, normalised.
        logs = (np.log(priors) - np.linalg.slogdet(covariances)[1] / 2)[:, None]
        logs = logs - np.vecdot(gaps @ np.linalg.inv(covariances), gaps) / 2
        degrees = np.exp(logs - logs.max(axis=0)) + 1e-9
        degrees /= degrees.sum(axis=0)
    return Clusters(centres, covariances, priors)
