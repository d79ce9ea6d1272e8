"""Keeps one wearer's wrong labels from teaching everybody's model."""

import numpy as np
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from actiserv_workers.learning.examples import Examples, groups_of

_FOLDS = 3
_FEWEST_WEARERS = 5
_FIT_WINDOWS = 3000
_MOST_AGREEING = 0.1
_LEAST_ALIKE = 0.7


def without_mislabelled(community: Examples, rng: np.random.Generator) -> Examples:
    """Leave out each label that, by the other wearers' data, is plainly another activity."""
    wearers, activities = community.wearers, community.activities
    if len(wearers) < _FEWEST_WEARERS:
        return community
    labels = community.labels(activities)
    features = community.features.astype(np.float32)
    features = ((features - features.mean(axis=0)) / (features.std(axis=0) + 1)).clip(-4, 4)
    fold = np.searchsorted(wearers, community.wearer) % _FOLDS
    answers = labels.copy()
    for held in range(_FOLDS):
        others = rng.permutation(np.flatnonzero(fold != held))[:_FIT_WINDOWS]
        known = np.unique(labels[others])
        # An activity that only these wearers have cannot be judged by the others.
        judged = (fold == held) & np.isin(labels, known)
        if len(known) > 1 and len(others) > 2 * len(known) and judged.any():
            judge = LinearDiscriminantAnalysis(solver="lsqr", shrinkage=0.1)
            answers[judged] = judge.fit(features[others], labels[others]).predict(features[judged])
    group = groups_of(community.wearer, community.recording, community.activity)
    votes = np.zeros((group.max() + 1, len(activities)))
    np.add.at(votes, (group, answers), 1)
    shares = votes / votes.sum(axis=1, keepdims=True)
    wrong = (shares[group, labels] <= _MOST_AGREEING) & (shares.max(axis=1)[group] >= _LEAST_ALIKE)
    # Where most of an activity would go, it is the judge that cannot tell it from another.
    hard = np.bincount(labels, wrong) > np.bincount(labels) / 2
    return community.take(~wrong | hard[labels])
