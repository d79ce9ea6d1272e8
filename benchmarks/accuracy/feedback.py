"""Wear, corrections and questions, as `actiserv evaluate` reports them, with the base alone."""

import numpy as np

from actiserv_learning.evaluation.feedback import Tried, summarise_feedback, try_feedback
from actiserv_learning.offline import Trained
from benchmarks.accuracy.folds import Fold


def measure(folds: list[Fold]) -> dict[str, float | str]:
    return rows_of([one for fold in folds for one in tried_in(fold, fold.trained)])


def tried_in(fold: Fold, trained: Trained) -> list[Tried]:
    return [
        try_feedback(
            trained, wearer, np.random.default_rng([0, 1, fold.study.wearers.index(wearer.name)])
        )
        for wearer in fold.held_out
    ]


def rows_of(tried: list[Tried]) -> dict[str, float | str]:
    base = np.average([one.base for one in tried], weights=[one.windows for one in tried])
    return {"wearers": str(len(tried)), "base": 100 * float(base)} | {
        row.feedback: f"{100 * row.live:.1f} ({row.errors_removed or 0:.0%}; "
        f"{row.lost_over_2_points}, {100 * row.worst_change:+.1f})"
        for row in summarise_feedback(tried)
    }
