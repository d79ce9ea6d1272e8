"""Fits SVMs with a Gaussian kernel. Tasks (machines, n) say +1, -1, or 0 for "not asked"."""

from itertools import product
from typing import NamedTuple

import numpy as np
from sklearn.svm import SVC

from actiserv_core.arrays import Bools, Floats, Ints
from actiserv_core.papers.parts.machines import Machines, squared_distances

MOST_WINDOWS = 4000  # their kernel matrix takes 128 MB
FOLDS = 3

_COSTS = (1.0, 10.0)
_NARROWNESS = (0.25, 1.0)  # gamma, in units of one over the inputs' total variance
_SEARCH_WINDOWS = 900


class Fitted(NamedTuple):
    """`held_out` (n, machines) has each window's outputs from machines that never saw its fold.

    A window that is in no fold has the outputs of the final machines.
    """

    machines: Machines
    held_out: Floats


def one_against_all(labels: Ints, activities: int) -> Ints:
    return np.where(labels == np.arange(activities)[:, None], 1, -1)


def one_against_one(labels: Ints, activities: int) -> Ints:
    first, second = np.triu_indices(activities, 1)
    tasks: Ints = (labels == first[:, None]).astype(np.int8) - (labels == second[:, None])
    return tasks


def fit_machines(inputs: Ints, tasks: Ints, folds: list[Bools]) -> Fitted:
    """The machines share one cost and one kernel width, chosen by cross-validation."""
    cost, gamma = _search(inputs, tasks, folds)
    kernel = _kernel(inputs, gamma)
    weights, biases = _solve(kernel, tasks, cost)
    held_out = _held_out(kernel, tasks, cost, folds, kernel @ weights.T + biases)
    used = weights.any(axis=0)
    machine, rows = np.nonzero(weights[:, used])
    terms = weights[:, used][machine, rows]
    return Fitted(
        Machines(gamma, inputs[used], np.bincount(machine), rows, terms, biases), held_out
    )


def thinned(tasks: Ints, folds: list[Bools], most: int) -> Bools:
    """Evenly spaced windows of each activity in each fold, so that none is lost from any."""
    groups = np.unique(np.vstack([tasks, *folds]), axis=1, return_inverse=True)[1].ravel()
    keep, step = np.zeros(len(groups), bool), -(-len(groups) // most)
    for group in range(groups.max() + 1):
        keep[np.flatnonzero(groups == group)[::step]] = True
    return keep


def _search(inputs: Ints, tasks: Ints, folds: list[Bools]) -> tuple[float, float]:
    """The fewest held-out errors. A tie goes to the smoothest machine."""
    variance = float(inputs.var(axis=0).sum()) or 1
    keep = thinned(tasks, folds, _SEARCH_WINDOWS)
    inputs, tasks, folds = inputs[keep], tasks[:, keep], [held[keep] for held in folds]

    def errors(setting: tuple[float, float]) -> int:
        cost, gamma = setting
        outputs = _held_out(_kernel(inputs, gamma), tasks, cost, folds, np.zeros(tasks.T.shape))
        return int((outputs * tasks.T < 0).sum())

    return min(product(_COSTS, [narrowness / variance for narrowness in _NARROWNESS]), key=errors)


def _kernel(inputs: Ints, gamma: float) -> Floats:
    kernel = squared_distances(inputs, inputs)
    kernel *= -gamma
    return np.exp(kernel, out=kernel)


def _solve(kernel: Floats, tasks: Ints, cost: float) -> tuple[Floats, Floats]:
    """Signed weights (machines, n) and biases."""
    weights, biases = np.zeros(tasks.shape), np.zeros(len(tasks))
    for machine, task in enumerate(tasks):
        rows = np.flatnonzero(task)
        asked = kernel if task.all() else kernel[np.ix_(rows, rows)]
        svm = SVC(C=cost, kernel="precomputed").fit(asked, task[rows])
        weights[machine, rows[svm.support_]], biases[machine] = svm.dual_coef_[0], svm.intercept_[0]
    return weights, biases


def _held_out(
    kernel: Floats, tasks: Ints, cost: float, folds: list[Bools], outputs: Floats
) -> Floats:
    for held in folds:
        weights, biases = _solve(kernel[np.ix_(~held, ~held)], tasks[:, ~held], cost)
        outputs[held] = kernel[np.ix_(held, ~held)] @ weights.T + biases
    return outputs
