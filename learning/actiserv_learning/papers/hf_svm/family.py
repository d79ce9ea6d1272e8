"""Trains in floating point, then rounds the weights, the inputs and the sigmoid."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from actiserv_core.arrays import Floats, Ints
from actiserv_core.model.header import Header
from actiserv_core.papers.hf_svm.classifier import (
    MOST_BITS,
    TABLE_SIZE,
    Bits,
    HfSvmClassifier,
    Ranges,
)
from actiserv_core.papers.hf_svm.features import features_of
from actiserv_core.papers.parts.coupling import logistic
from actiserv_learning.examples import Examples
from actiserv_learning.family import Family
from actiserv_learning.folds import held_out_folds
from actiserv_learning.papers.hf_svm.machines import FOLDS, Machine, fit_machines
from actiserv_learning.papers.parts.inputs import columns_within
from actiserv_learning.papers.parts.machines import MOST_WINDOWS, one_against_all
from actiserv_learning.settings import Settings

_OUTLIER_SHARE = 0.005
_TABLE_REACH = 1.5  # margins to either side of zero, at the least


class Unrounded(NamedTuple):
    """The floating-point machines, with the features and labels of their training windows."""

    ranges: Ranges
    features: Ints
    labels: Ints
    machines: list[Machine]


@dataclass(frozen=True)
class HfSvmFamily(Family):
    bits: Bits = field(default_factory=Bits)

    def train(
        self, examples: Examples, header: Header, settings: Settings, rng: np.random.Generator
    ) -> HfSvmClassifier:
        return rounded(fit_unrounded(examples, header, settings, rng), self.bits)


def fit_unrounded(
    examples: Examples, header: Header, settings: Settings, rng: np.random.Generator
) -> Unrounded:
    examples = examples.sample(MOST_WINDOWS, rng)
    features, labels = features_of(examples.windows), examples.labels(header.activities)
    columns = columns_within(settings.max_features, features, examples, rng)
    low, high = np.quantile(features[:, columns], [_OUTLIER_SHARE, 1 - _OUTLIER_SHARE], axis=0)
    ranges = Ranges(columns, low.astype(np.int64), (high - low).astype(np.int64) + 1)
    tasks = one_against_all(labels, len(header.activities))
    machines = fit_machines(unit_inputs(ranges, features), tasks, held_out_folds(examples, FOLDS))
    return Unrounded(ranges, features, labels, machines)


def unit_inputs(ranges: Ranges, features: Ints) -> Floats:
    return ranges(features, MOST_BITS) / (1 << MOST_BITS)


def rounded(exact: Unrounded, bits: Bits) -> HfSvmClassifier:
    """Equation 5 gives the weights. A window whose weights all round to zero is left out."""
    largest = (1 << bits.weights) - 1
    weights = np.rint([m.alphas * largest / m.cost for m in exact.machines]).astype(np.int64)
    used = weights.any(axis=0)
    tables = [_table(m, margin=(largest << bits.kernel) / m.cost) for m in exact.machines]
    return HfSvmClassifier(
        bits,
        exact.ranges,
        support=exact.ranges(exact.features[used], bits.inputs),
        labels=exact.labels[used],
        weights=weights[:, used],
        log_gammas=np.array([machine.log_gamma for machine in exact.machines]),
        shifts=np.array([shift for shift, _ in tables]),
        tables=np.array([table for _, table in tables]),
    )


def _table(machine: Machine, *, margin: float) -> tuple[int, Ints]:
    """The shift and the table of a machine whose integer output is `margin` where it was 1."""
    shift = max(int(np.ceil(np.log2(2 * _TABLE_REACH * margin / TABLE_SIZE))), 0)
    outputs = (np.arange(TABLE_SIZE) - TABLE_SIZE // 2 + 0.5) * (1 << shift) / margin
    chances = logistic(machine.slope * outputs + machine.offset)
    return shift, np.minimum(chances * TABLE_SIZE, TABLE_SIZE - 1).astype(np.int64)
