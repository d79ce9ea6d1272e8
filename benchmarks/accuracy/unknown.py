"""How much of an activity is flagged `unknown` when training has never seen it."""

from actiserv_learning.evaluation.figures import pooled
from benchmarks.accuracy.folds import Fold


def measure(folds: list[Fold]) -> dict[str, str]:
    return {
        activity: "{:.1f} / {:.1f}".format(*flagged(activity, folds))
        for activity in folds[0].community.activities
    }


def flagged(activity: str, folds: list[Fold]) -> tuple[float, float]:
    """Percent of the windows of the activity left out, and of all the others."""
    answers = pooled(
        fold.answers(fold.train(fold.community.take(fold.community.activity != activity)).model)
        for fold in folds
    )
    new = answers.truth == activity
    return 100 * answers.unknown[new].mean(), 100 * answers.unknown[~new].mean()
