"""Keeps one wearer's wrong labels from teaching everybody's model."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import pdist, squareform
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from actiserv_core.arrays import Bools, Floats, Ints
from actiserv_learning.bouts import in_deviations
from actiserv_learning.contexts import OTHER, contexts_of
from actiserv_learning.examples import Examples, groups_of
from actiserv_learning.stray_parts import stray_parts

_FOLDS = 3
_FEWEST_WEARERS = 5
_FEWEST_WINDOWS = 5
_FIT_WINDOWS = 3000
_MOST_AGREEING = 0.1
_LEAST_ALIKE = 0.7
_COMMONLY_WRONG = 0.12
_DOUBTFUL = 0.3
_USUAL_MISTAKE = 0.12


class _Votes(NamedTuple):
    """For each window: the share of its group taken for its label, and for the commonest answer."""

    agreeing: Floats
    looks_like: Ints
    alike: Floats


def without_mislabelled(community: Examples, rng: np.random.Generator) -> Examples:
    """Leave out each label, or part of one, that by the other wearers' data is another activity.

    Unusual wearers teach the most, so all of an activity in a recording must plainly be one other.
    Only where wrong labels are common is doubt about a single bout reason enough.
    """
    if len(community.wearers) < _FEWEST_WEARERS:
        return community
    labels = community.labels(community.activities)
    whole = groups_of(community.wearer, community.recording, community.activity)
    bouts = (np.diff(whole, prepend=whole[0]) != 0).cumsum()
    answers = _answers(community, np.ones(len(community), bool), rng)
    agreeing = _votes(answers, labels, bouts).agreeing
    telling = np.bincount(bouts)[bouts] >= _FEWEST_WINDOWS
    if (agreeing[telling] < _MOST_AGREEING).sum() > _COMMONLY_WRONG * telling.sum():
        # The wrong labels have misled the judge too, so it learns again without them.
        answers = _answers(community, ~_unless_hard(agreeing < _DOUBTFUL, labels), rng)
        votes = _votes(answers, labels, bouts)
        wrong = votes.agreeing < _DOUBTFUL
    else:
        votes = _votes(answers, labels, whole)
        wrong = (votes.agreeing <= _MOST_AGREEING) & (votes.alike >= _LEAST_ALIKE)
    wrong &= ~_excused(community, answers, votes.looks_like) & (community.activity != OTHER)
    wrong = _unless_hard(wrong, labels)
    return community.take(~wrong & ~stray_parts(community, (answers == labels) | wrong))


def _excused(community: Examples, answers: Ints, looks_like: Ints) -> Bools:
    """Where the judge is more likely at fault than the label.

    It is if it makes the same mistake with other wearers. It also is if it never knows this
    activity on this wearer, who recorded what it takes it for too, and rightly. Neither excuses a
    label whose motion is that of the wearer's own other activity.
    """
    labels, wearer = community.labels(community.activities), groups_of(community.wearer)
    kinds = labels.max() + 1
    confusion = np.zeros((wearer.max() + 1, kinds, kinds))
    np.add.at(confusion, (wearer, labels, answers), 1)
    others = confusion.sum(axis=0) - confusion
    others /= np.maximum(others.sum(axis=2, keepdims=True), 1)
    known = confusion.diagonal(axis1=1, axis2=2) / np.maximum(confusion.sum(axis=2), 1)
    contexts = np.array([*contexts_of(community).values()])
    their_way = (known[wearer, labels] < _DOUBTFUL) & (known[wearer, looks_like] >= _DOUBTFUL)
    apart = _told_apart(community, labels, wearer)[wearer, labels, looks_like]
    usual = others[wearer, labels, looks_like] >= _USUAL_MISTAKE
    excused: Bools = (contexts[labels] == contexts[looks_like]) & apart & (their_way | usual)
    return excused


def _told_apart(community: Examples, labels: Ints, wearer: Ints) -> Bools:
    """(wearers, activities, activities): whether a wearer's two differ about as everyone's do."""
    features = in_deviations(community)
    sums = np.zeros((wearer.max() + 1, labels.max() + 1, features.shape[1]), np.float32)
    counts = np.zeros((*sums.shape[:2], 1))
    np.add.at(sums, (wearer, labels), features)
    np.add.at(counts, (wearer, labels), 1)
    usual = squareform(pdist(sums.sum(axis=0) / counts.sum(axis=0)))
    return np.array([squareform(pdist(own)) > usual / 2 for own in sums / np.maximum(counts, 1)])


def _answers(community: Examples, trusted: Bools, rng: np.random.Generator) -> Ints:
    """What a linear discriminant of other wearers' trusted windows takes each window for."""
    features = community.features.astype(np.float32)
    features = ((features - features.mean(axis=0)) / (features.std(axis=0) + 1)).clip(-4, 4)
    labels = community.labels(community.activities)
    fold = np.searchsorted(community.wearers, community.wearer) % _FOLDS
    answers = labels.copy()
    for held in range(_FOLDS):
        others = rng.permutation(np.flatnonzero((fold != held) & trusted))[:_FIT_WINDOWS]
        known = np.unique(labels[others])
        # An activity that only these wearers have cannot be judged by the others.
        judged = (fold == held) & np.isin(labels, known)
        if len(known) > 1 and len(others) > 2 * len(known) and judged.any():
            judge = LinearDiscriminantAnalysis(solver="lsqr", shrinkage=0.1)
            answers[judged] = judge.fit(features[others], labels[others]).predict(features[judged])
    return answers


def _votes(answers: Ints, labels: Ints, group: Ints) -> _Votes:
    votes = np.zeros((group.max() + 1, labels.max() + 1))
    np.add.at(votes, (group, answers), 1)
    shares = votes / votes.sum(axis=1, keepdims=True)
    return _Votes(shares[group, labels], shares.argmax(axis=1)[group], shares.max(axis=1)[group])


def _unless_hard(wrong: Bools, labels: Ints) -> Bools:
    """Where most of an activity would go, it is the judge that cannot tell it from another."""
    hard = np.bincount(labels, wrong) > np.bincount(labels) * 0.5
    plain: Bools = wrong & ~hard[labels]
    return plain
