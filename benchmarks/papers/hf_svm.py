"""Figure 2 of Anguita and others, accuracy against bits, and their bound."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

from actiserv_core.arrays import Ints
from actiserv_core.papers.hf_svm.classifier import MOST_BITS, Bits, HfSvmClassifier
from actiserv_core.papers.hf_svm.features import features_of
from actiserv_core.papers.parts.memoryless import scores_of
from actiserv_learning.examples import Examples
from actiserv_learning.papers.hf_svm.family import Unrounded, fit_unrounded, rounded, unit_inputs
from actiserv_learning.papers.hf_svm.machines import kernel_of
from actiserv_learning.papers.parts.machines import one_against_all
from actiserv_learning.population import train_candidate
from actiserv_learning.settings import Settings
from benchmarks.page import Table
from benchmarks.papers.bound import error_bound
from benchmarks.papers.hapt import Split, official

_BITS = range(4, MOST_BITS + 1)
_BOUND_BITS = (4, 6, 8, 12, 16)
_PUBLISHED = {5: "about 85", 6: "about 89", 8: "89.0"}
_BATCH = 256


def tables(hapt: Examples) -> Iterator[Table]:
    split = official(hapt)
    exact = fit_unrounded(split.fit, split.header, Settings(), split.rng())
    features, truth = features_of(split.test.windows), split.test.labels(split.header.activities)

    def accuracy(bits: Bits) -> tuple[float, float]:
        return split.accuracy_of(_in_batches(rounded(exact, bits), features))[:2]

    rows = [
        [k, _PUBLISHED.get(k), accuracy(Bits(k, MOST_BITS, MOST_BITS))[0], *accuracy(Bits(k, k, k))]
        for k in _BITS
    ]
    window, live, _ = split.accuracy_of(floating_scores(exact, features))
    columns = ["bits", "published", "weights rounded: window", "all rounded: window", "live"]
    yield Table("hf-svm-bits", columns, [*rows, ["floating point", 89.3, window, window, live]])
    yield Table(
        "hf-svm-bound",
        ["bits", "weights above zero", "training error", "test error", "bound"],
        [_bound(exact, k, features[truth >= 0], truth[truth >= 0]) for k in _BOUND_BITS],
    )
    yield Table("hf-svm-train", ["test wearers'", "window", "live", "smoothed"], _as_trained(split))


def _as_trained(split: Split) -> list[list[str | float]]:
    """As `actiserv train` makes its base, with the labels cleaned first."""
    wearers, settings = frozenset(split.fit.wearers), Settings(family="hf-svm")
    model = train_candidate(split.fit, wearers, settings, split.rng()).model
    is_first = np.char.startswith(split.test.recording, "1 ")
    visits = {"first visits": is_first, "later visits": ~is_first}
    return [
        [name, *replace(split, test=split.test.take(rows)).accuracy(model)]
        for name, rows in visits.items()
    ]


def floating_scores(exact: Unrounded, features: Ints) -> Ints:
    unseen, known = (unit_inputs(exact.ranges, rows) for rows in (features, exact.features))
    distances, log_odds = cdist(unseen, known, "cityblock"), []
    for activity, machine in enumerate(exact.machines):
        used = machine.alphas > 0
        weights = np.where(exact.labels == activity, machine.alphas, -machine.alphas)[used]
        outputs = kernel_of(distances[:, used], machine.log_gamma) @ weights
        log_odds.append(machine.slope * outputs + machine.offset)
    return scores_of(np.column_stack(log_odds) / np.log(2))


def _in_batches(classifier: HfSvmClassifier, features: Ints) -> Ints:
    parts = np.split(features, range(_BATCH, len(features), _BATCH))
    return np.concatenate([classifier.scores(part) for part in parts])


def _bound(exact: Unrounded, bits: int, features: Ints, truth: Ints) -> list[float]:
    """Means over the one-against-all machines, with errors in percent."""
    classifier = rounded(exact, Bits(bits, bits, bits))

    def errors(features: Ints, labels: Ints) -> list[float]:
        outputs = classifier.outputs(classifier.ranges(features, bits))
        return (outputs * one_against_all(labels, outputs.shape[1]).T <= 0).mean(axis=0).tolist()

    training, test = errors(exact.features, exact.labels), errors(features, truth)
    nonzero = np.count_nonzero(classifier.weights, axis=1).tolist()
    bounds = [
        error_bound(error, windows=len(exact.labels), bits=bits, nonzero=count)
        for error, count in zip(training, nonzero, strict=True)
    ]
    return [bits, round(np.mean(nonzero)), *100 * np.mean([training, test, bounds], axis=1)]
