"""Fits a multiclass SVM that gives chances."""

import numpy as np

from actiserv_core.arrays import Bools, Floats, Ints
from actiserv_core.papers.parts.pairwise import PairwiseSvm
from actiserv_learning.papers.parts.curves import CONFIDENCES
from actiserv_learning.papers.parts.machines import fit_machines, one_against_one


def fit_pairwise(
    inputs: Ints,
    labels: Ints,
    folds: list[Bools],
    *,
    confidence: str = "sigmoid",
    coupling: str = "closed-form",
) -> PairwiseSvm:
    activities = int(labels.max()) + 1
    tasks = one_against_one(labels, activities)
    machines, held_out = fit_machines(inputs, tasks, folds)
    return PairwiseSvm(activities, machines, fit_curves(confidence, held_out, tasks), coupling)


def fit_curves(confidence: str, outputs: Floats, tasks: Ints) -> Floats:
    """Give it held-out outputs: on its own training windows an SVM is seldom wrong."""
    curves = [
        CONFIDENCES[confidence](column[task != 0], task[task != 0] > 0)
        for column, task in zip(outputs.T, tasks, strict=True)
    ]
    return np.column_stack(curves)
