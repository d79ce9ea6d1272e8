"""Tables II to IV of Bouchut and others: each learner alone, the score, and the network."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from sklearn.metrics import f1_score
from sklearn.neural_network import MLPRegressor

from actiserv_core.arrays import Floats, Ints
from actiserv_core.papers.ovo_ensemble.classifier import LEARNERS, points
from actiserv_learning.examples import Examples
from actiserv_learning.folds import held_out_folds
from actiserv_learning.papers.ovo_ensemble.family import OvoEnsembleFamily
from benchmarks.page import Table
from benchmarks.papers.hapt import Split, at_random, labelled, official, percent

_SCORE, _NETWORK = "all 45, by score", "all 45, by the MLP"
_PUBLISHED = {_SCORE: 96.9, _NETWORK: 97.3}
_PUBLISHED_F_SCORES = {  # in the order of LEARNERS
    "walking": (91.5, 93.9, 98.2),
    "downstairs": (93.7, 94.7, 96.6),
    "upstairs": (91.2, 95.5, 98.3),
    "sitting": (96.2, 94.5, 91.7),
    "standing": (95.9, 93.8, 92.9),
}
_PAPERS_TREES = 300
_FOLDS = 3


def tables(hapt: Examples) -> Iterator[Table]:
    splits = [replace(s, test=labelled(s.test)) for s in (at_random(hapt), official(hapt))]
    answers = [_answers(split) for split in splits]
    truths = [split.test.labels(split.header.activities) for split in splits]
    rows = [
        [name, _PUBLISHED.get(name)]
        + [percent(given[name] == truth) for given, truth in zip(answers, truths, strict=True)]
        for name in answers[0]
    ]
    activities = splits[1].header.activities
    larger = points(_chances(splits[1], OvoEnsembleFamily(_PAPERS_TREES)), len(activities))
    right = larger.argmax(axis=1) == truths[1]
    rows.append([f"{_SCORE}, with {_PAPERS_TREES} trees", 96.9, None, percent(right)])
    yield Table("ovo-ensemble", ["voters", "published", "random split", "test wearers"], rows)

    scores = [100 * f1_score(truths[1], answers[1][name], average=None) for name in LEARNERS]
    measured = dict(zip(activities, np.transpose(scores), strict=True))
    first, *others = LEARNERS
    yield Table(
        "ovo-f-scores",
        ["activity", f"published: {first}", *others, f"measured: {first}", *others],
        [[name, *theirs, *measured[name]] for name, theirs in _PUBLISHED_F_SCORES.items()],
    )


def _answers(split: Split) -> dict[str, Ints]:
    chances, activities = _chances(split, OvoEnsembleFamily()), len(split.fit.activities)
    scores = {name: points(chances[[n]], activities) for n, name in enumerate(LEARNERS)}
    scores[_SCORE] = points(chances, activities)
    scores[_NETWORK] = _network(split).predict(_network_inputs(chances, activities))
    return {name: score.argmax(axis=1) for name, score in scores.items()}


def _chances(split: Split, family: OvoEnsembleFamily) -> Floats:
    classifier = split.train(family).classifier
    return classifier.chances(classifier.inputs.of_features(split.test.features))


def _network(split: Split) -> MLPRegressor:
    """It learns from wearers that the voters have not seen: on their own they make no mistakes."""
    activities, inputs, labels = split.fit.activities, [], []
    for held in held_out_folds(split.fit, _FOLDS):
        fold = Split(split.fit.take(~held), split.fit.take(held))
        inputs.append(_network_inputs(_chances(fold, OvoEnsembleFamily()), len(activities)))
        labels.append(fold.test.labels(activities))
    network = MLPRegressor(
        hidden_layer_sizes=(64,),
        activation="logistic",
        solver="sgd",
        momentum=0.9,
        learning_rate_init=0.05,
        random_state=split.seed,
    )
    return network.fit(np.vstack(inputs), np.eye(len(activities))[np.concatenate(labels)])


def _network_inputs(chances: Floats, activities: int) -> Floats:
    """Every voter's output, then every activity's share of the score that it could have."""
    most = len(LEARNERS) * (activities - 1)
    return np.hstack([*chances, points(chances, activities) / most])
