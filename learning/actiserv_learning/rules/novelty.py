"""Fits the clusters that tell a known activity from an unknown one."""

from dataclasses import replace

import numpy as np
from sklearn.cluster import KMeans

from actiserv_core.arrays import Floats, Ints
from actiserv_core.model.header import Header
from actiserv_core.rules.features import free_level_count
from actiserv_core.rules.novelty import Novelty
from actiserv_learning.examples import Examples
from actiserv_learning.folds import held_out_folds

CLUSTERS_PER_ACTIVITY = 4

_WINDOWS = 2000
_FOLDS = 4
_BORROWED_WINDOWS = 5
_WINDOWS_PER_CLUSTER = 30
_NARROWEST = 0.3  # of a feature's deviation over all activities


def fit_novelty(
    recorded: Examples,
    varied: Examples,
    header: Header,
    rng: np.random.Generator,
    *,
    known_share: float = 0.96,
) -> Novelty:
    """The threshold lets through `known_share` of wearers whom the clusters were not fitted on."""
    recorded = recorded.sample(_WINDOWS, rng)
    examples = Examples.concat([recorded, varied.sample(_WINDOWS, rng)])
    is_recorded = np.arange(len(examples)) < len(recorded)
    nearest = [
        _fit_clusters(examples.take(~held), header, rng)
        .distances(_levels(examples)[held & is_recorded])
        .min(axis=1)
        for held in held_out_folds(examples, _FOLDS)
    ]
    novelty = _fit_clusters(examples, header, rng)
    nearest = nearest if sum(map(len, nearest)) else [novelty.distances(_levels(examples)).min(1)]
    return replace(novelty, threshold=int(np.quantile(np.concatenate(nearest), known_share)))


def with_own_clusters(parent: Novelty, was: Header, own: Examples, header: Header) -> Novelty:
    """The parent's clusters, and one more for each activity at the wearer's mean."""
    levels, labels = _levels(own), own.labels(header.activities)
    renumbered = np.array([header.activities.index(name) for name in was.activities])
    activities, centres, gains = (
        list(renumbered[parent.activities]),
        [*parent.centres],
        [*parent.gains],
    )
    for activity in np.unique(labels):
        members = levels[labels == activity]
        # A minute shows little of how a wearer varies: be as wide as the nearest cluster too.
        nearest = parent.distances(members).sum(axis=0).argmin()
        usual = (1 << 16) / np.maximum(parent.gains[nearest], 1)
        activities.append(activity)
        centres.append(_whole(members.mean(axis=0)))
        gains.append(_gains(np.maximum(members.std(axis=0), usual)))
    return Novelty(np.array(activities), np.array(centres), np.array(gains), parent.threshold)


def _fit_clusters(examples: Examples, header: Header, rng: np.random.Generator) -> Novelty:
    levels, labels = _levels(examples), examples.labels(header.activities)
    spread = levels.std(axis=0) + 1
    activities, centres, deviations = [], [], []
    for activity in np.unique(labels):
        members = levels[labels == activity]
        for cluster in _clusters(members, spread, rng):
            # A small cluster borrows the spread of its whole activity.
            variances = [cluster.var(axis=0), members.var(axis=0)]
            variance = np.average(variances, axis=0, weights=[len(cluster), _BORROWED_WINDOWS])
            activities.append(activity)
            centres.append(cluster.mean(axis=0))
            deviations.append(np.sqrt(variance + (_NARROWEST * spread) ** 2))
    return Novelty(np.array(activities), _whole(np.array(centres)), _gains(np.array(deviations)), 0)


def _levels(examples: Examples) -> Ints:
    return examples.features[:, : free_level_count(examples.sensors)].astype(np.int64)


def _clusters(members: Ints, spread: Floats, rng: np.random.Generator) -> list[Ints]:
    distinct = len(np.unique(members, axis=0))
    count = min(CLUSTERS_PER_ACTIVITY, max(distinct // _WINDOWS_PER_CLUSTER, 1))
    kmeans = KMeans(count, n_init=1, random_state=int(rng.integers(1 << 31)))
    cluster = kmeans.fit_predict(members / spread)
    return [members[cluster == number] for number in np.unique(cluster)]


def _gains(deviations: Floats) -> Ints:
    return _whole((1 << 16) / np.maximum(deviations, 2.1))


def _whole(values: Floats) -> Ints:
    return np.rint(values).astype(np.int64)
