"""SVMs with no bias and a Laplacian kernel in base 2, in floating point."""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist
from sklearn.svm import SVC

from actiserv_core.arrays import Bools, Floats, Ints
from actiserv_learning.papers.parts.curves import sigmoid
from actiserv_learning.papers.parts.machines import thinned

FOLDS = 10

_COSTS = (1.0, 4.0, 16.0)
_LOG_GAMMAS = (-2, -1, 0)
_SEARCH_WINDOWS = 600


class Machine(NamedTuple):
    """`alphas` lie between 0 and `cost`. The log odds are `slope * output + offset`."""

    cost: float
    log_gamma: int
    alphas: Floats
    slope: float
    offset: float


def fit_machines(inputs: Floats, tasks: Ints, folds: list[Bools]) -> list[Machine]:
    """Inputs lie between 0 and 1. Each machine has a grid search of its own."""
    distances = cdist(inputs, inputs, "cityblock")
    keep = thinned(tasks, folds, _SEARCH_WINDOWS)
    few, few_folds = distances[np.ix_(keep, keep)], [held[keep] for held in folds]
    machines = []
    for task in tasks:
        cost, log_gamma, held_out = _search(few, task[keep], few_folds)
        _, slope, offset = sigmoid(held_out, task[keep] > 0)
        alphas = solve_without_bias(kernel_of(distances, log_gamma), task, cost)
        machines.append(Machine(cost, log_gamma, alphas, slope, offset))
    return machines


def kernel_of(distances: Floats, log_gamma: int) -> Floats:
    kernel: Floats = np.exp2(-(2.0**log_gamma) * distances)
    return kernel


def solve_without_bias(kernel: Floats, signs: Ints, cost: float) -> Floats:
    """The alphas that minimise a'Qa / 2 - sum(a) between 0 and `cost`, with no other constraint.

    libsvm always fits a bias, so it is given another problem: to part the points y φ(x) from
    the origin, which may not be violated. That pins the bias at -1 and asks for margins of 2,
    so the answer is twice the one that is wanted.
    """
    count = len(signs)
    products = np.zeros((count + 1, count + 1))
    np.multiply(kernel, signs, out=products[:count, :count])
    products[:count] *= signs[:, None]
    svm = SVC(C=2 * cost, kernel="precomputed", class_weight={False: 2 * count, True: 1})
    svm.fit(products, np.arange(count + 1) < count)
    doubled = np.zeros(count + 1)
    doubled[svm.support_] = svm.dual_coef_[0]
    return doubled[:count] / 2


def _search(distances: Floats, signs: Ints, folds: list[Bools]) -> tuple[float, int, Floats]:
    """The setting with the fewest held-out errors, the smoothest on a tie, and its outputs."""
    trials = []
    for cost, log_gamma in product(_COSTS, _LOG_GAMMAS):
        kernel = kernel_of(distances, log_gamma)
        # A window that is in no fold, an activity's only one, must at least be learnt.
        outputs = kernel @ (solve_without_bias(kernel, signs, cost) * signs)
        for held in folds:
            alphas = solve_without_bias(kernel[~held][:, ~held], signs[~held], cost)
            outputs[held] = kernel[held][:, ~held] @ (alphas * signs[~held])
        trials.append((cost, log_gamma, outputs))
    return min(trials, key=lambda trial: (trial[2] * signs <= 0).sum())
