"""The same feedback from the starter, with no community."""

from pathlib import Path

from actiserv_learning.trained_folder import load_trained
from benchmarks.accuracy.feedback import rows_of, tried_in
from benchmarks.accuracy.folds import Fold


def measure(folds: list[Fold]) -> dict[str, float | str]:
    starter = load_trained(Path("starter"), folds[0].community.sensors)
    return rows_of([one for fold in folds for one in tried_in(fold, starter)])
