"""Folds for choosing settings on windows that a trial fit has not seen."""

import numpy as np

from actiserv_core.arrays import Bools
from actiserv_learning.examples import Examples


def held_out_folds(examples: Examples, count: int) -> list[Bools]:
    """The rows that each of at most `count` folds holds out. The rest has every activity.

    Folds are made of wearers. An activity that one fold would take whole is cut into blocks of
    time instead, and is never held out if it has a single window.
    """
    fold = np.searchsorted(examples.wearers, examples.wearer) % count
    for activity in examples.activities:
        rows = np.flatnonzero(examples.activity == activity)
        if len(set(fold[rows].tolist())) == 1:
            fold[rows] = np.arange(len(rows)) * count // len(rows) if len(rows) > 1 else -1
    return [fold == number for number in range(count) if number in fold]
