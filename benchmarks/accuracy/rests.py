"""What `--unlabelled other` makes of a study's rests, and what that costs its activities."""

from dataclasses import replace

import numpy as np

from actiserv_core.signal.recording import OTHER
from actiserv_learning.evaluation.figures import pooled
from actiserv_learning.studies import read_examples
from actiserv_readers.rests import with_unlabelled
from benchmarks.accuracy.folds import Fold, percent


def measure(folds: list[Fold]) -> dict[str, float | str]:
    study = with_unlabelled(folds[0].study, "other")
    examples = read_examples(study, None)
    without, answers = [], []
    for fold in folds:
        resting = replace(fold, study=study, community=examples.of_wearers(fold.community.wearers))
        model = resting.train(resting.community).model
        for plain, wearer in zip(fold.held_out, resting.held_out, strict=True):
            without.append(plain.answers(fold.trained.base))
            answers.append(wearer.answers(model))
    found = pooled(answers)
    right, rests = found.live == found.truth, found.truth == OTHER
    return {
        "rests answered `other`": 100 * float(np.mean(right[rests])),
        "activities, without → with": f"{percent(without):.1f} → {100 * right[~rests].mean():.1f}",
    }
