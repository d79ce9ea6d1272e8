"""Forward selection, after Geis, Srinivas and Talreja: Activity Recognition Using Cell Phones.

The report trains an SVM for every candidate at every step. Here the judge is a linear
discriminant, which can be extended by all the candidates at once, so a search takes a second.
"""

import numpy as np

from actiserv_core.arrays import Bools, Floats, Ints
from actiserv_core.errors import InputError
from actiserv_learning.examples import Examples
from actiserv_learning.folds import held_out_folds

RIDGE = 0.02  # of a feature's variance: a near copy of a chosen feature then adds nothing

_WINDOWS = 2400
_FOLDS = 4
_LEAST_CHANCE = 0.01  # one odd wearer must not decide a step


def forward_selection(examples: Examples, count: int, rng: np.random.Generator) -> Ints:
    """At most `count` columns of `examples.features`, the most useful first.

    Each step adds the feature that leaves the least log-loss on held-out wearers.
    """
    if count < 1:
        raise InputError(f"A set needs one feature or more, not {count}. Raise max_features.")
    examples = examples.sample(_WINDOWS, rng)
    features = examples.features.astype(np.float32)
    features = ((features - features.mean(axis=0)) / (features.std(axis=0) + 1)).clip(-4, 4)
    labels = examples.labels(examples.activities)
    judges = [_Judge(features, labels, held) for held in held_out_folds(examples, _FOLDS)]
    taken = np.zeros(features.shape[1])
    ranking = []
    for _ in range(min(count, len(taken))):
        best = int(sum((judge.losses() for judge in judges), taken).argmin())
        ranking.append(best)
        taken[best] = np.inf
        for judge in judges:
            judge.add(best)
    return np.array(ranking)


class _Judge:
    """One fold's discriminant. It keeps what the chosen features leave unexplained of the rest."""

    def __init__(self, features: Floats, labels: Ints, held: Bools) -> None:
        fit, known = features[~held], labels[~held]
        self._means = np.array([fit[known == k].mean(axis=0) for k in range(labels.max() + 1)])
        spread = fit - self._means[known]
        self._covariance = spread.T @ spread / len(fit)
        self._covariance[np.diag_indices_from(self._covariance)] += RIDGE
        self._features, self._labels = features[held], labels[held]
        self._logits = np.zeros((len(self._means), len(self._labels), 1), np.float32)

    def losses(self) -> Floats:
        """The held-out loss with each feature added."""
        logits = self._logits + self._terms(slice(None))
        odds = np.exp(np.maximum(logits - logits.max(axis=0), -30))
        right = odds[self._labels, np.arange(len(self._labels))] / odds.sum(axis=0)
        losses: Floats = -np.log(right + _LEAST_CHANCE).sum(axis=0)
        return losses

    def add(self, feature: int) -> None:
        column = slice(feature, feature + 1)
        self._logits += self._terms(column)
        explained = self._covariance[feature] / self._covariance[feature, feature]
        for table in (self._features, self._means, self._covariance):
            table -= table[:, column] * explained
        self._covariance[feature, feature] = RIDGE

    def _terms(self, columns: slice) -> Floats:
        """(activities, windows, features)"""
        means = self._means[:, None, columns]
        weights = means / self._covariance.diagonal()[columns]
        terms: Floats = weights * (self._features[:, columns] - means / 2)
        return terms
