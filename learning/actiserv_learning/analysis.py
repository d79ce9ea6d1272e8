"""The feature study of Geis, Srinivas and Talreja: Activity Recognition Using Cell Phones."""

from collections import Counter
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from sklearn.cluster import KMeans
from sklearn.svm import SVC

from actiserv_core.arrays import Floats, Ints, Names
from actiserv_core.errors import InputError
from actiserv_learning.contexts import contexts_of
from actiserv_learning.examples import Examples
from actiserv_learning.feature_names import feature_names
from actiserv_learning.folds import held_out_folds
from actiserv_learning.rules.quantise import scaling_for, standardised
from actiserv_learning.selection import forward_selection

_WINDOWS = 2500
_COST = 3.0


@dataclass(frozen=True)
class Pair:
    """The held-out error of an SVM that knows only these two activities."""

    activities: tuple[str, str]
    error: float
    windows: int


@dataclass(frozen=True)
class Step:
    """A multiclass SVM's held-out accuracy with this feature and those before it, and alone."""

    count: int
    feature: str
    accuracy: float
    alone: float


@dataclass(frozen=True)
class Analysis:
    """Pairs come worst first. A cluster counts its windows by activity, the commonest first.

    A purity is the share of windows that have their cluster's commonest activity, or context.
    """

    pairs: list[Pair]
    selection: list[Step]
    features: int
    accuracy_with_all: float
    clusters: list[dict[str, int]]
    activity_purity: float
    context_purity: float


def split(examples: Examples) -> tuple[Examples, Examples]:
    """Two thirds of the wearers to fit on and a third to test on, or of the time if need be."""
    folds = held_out_folds(examples, 3)
    if len(examples.activities) < 2 or not folds:
        raise InputError(
            "An analysis needs two activities or more, and the study has "
            f"{len(examples)} labelled windows of {', '.join(examples.activities) or 'none'}. "
            "Record 10 s or more of each activity.",
            code="too_little_data",
        )
    return examples.take(~folds[0]), examples.take(folds[0])


def analyze(fit: Examples, test: Examples, steps: int, rng: np.random.Generator) -> Analysis:
    """The report selects features by test error. Here the selection never sees `test`."""
    fit, test = fit.sample(_WINDOWS, rng), test.sample(2 * _WINDOWS, rng)
    scaling, names = scaling_for(fit.features), feature_names(fit.sensors)
    known, unseen = standardised(scaling, fit.features), standardised(scaling, test.features)

    def accuracy(columns: Ints | slice) -> float:
        return _accuracy(known[:, columns], fit.activity, unseen[:, columns], test.activity)

    pairs = []
    for pair in combinations(fit.activities, 2):
        rows, asked = np.isin(fit.activity, pair), np.isin(test.activity, pair)
        if asked.any():
            right = _accuracy(known[rows], fit.activity[rows], unseen[asked], test.activity[asked])
            pairs.append(Pair(pair, 1 - right, int(asked.sum())))
    ranking = forward_selection(fit, steps, rng)
    cluster = _cluster(known, len(fit.activities), rng)
    contexts = contexts_of(fit)
    clusters = _counts(cluster, fit.activity)
    return Analysis(
        pairs=sorted(pairs, key=lambda pair: -pair.error),
        selection=[
            Step(count, names[column], accuracy(ranking[:count]), accuracy(np.array([column])))
            for count, column in enumerate(ranking, 1)
        ],
        features=len(names),
        accuracy_with_all=accuracy(slice(None)),
        clusters=clusters,
        activity_purity=_purity(clusters),
        context_purity=_purity(_counts(cluster, np.array([contexts[a] for a in fit.activity]))),
    )


def _accuracy(known: Floats, labels: Names, unseen: Floats, truth: Names) -> float:
    return float((SVC(C=_COST).fit(known, labels).predict(unseen) == truth).mean())


def _cluster(features: Floats, count: int, rng: np.random.Generator) -> Ints:
    distinct = len(np.unique(features, axis=0))
    kmeans = KMeans(min(count, distinct), n_init=5, random_state=int(rng.integers(1 << 31)))
    cluster: Ints = kmeans.fit_predict(features)
    return cluster


def _counts(cluster: Ints, names: Names) -> list[dict[str, int]]:
    counts = [dict(Counter(names[cluster == k].tolist()).most_common()) for k in np.unique(cluster)]
    return sorted(counts, key=list)


def _purity(clusters: list[dict[str, int]]) -> float:
    return sum(max(c.values()) for c in clusters) / sum(sum(c.values()) for c in clusters)
