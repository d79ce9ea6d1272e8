"""Chooses the features that a set reads."""

from dataclasses import replace

import numpy as np

from actiserv_core.arrays import Counts, Floats, Ints
from actiserv_core.papers.parts.inputs import Inputs
from actiserv_learning.examples import Examples
from actiserv_learning.rules.quantise import scaling_for
from actiserv_learning.selection import forward_selection


def fit_inputs(examples: Examples, most: int | None, rng: np.random.Generator) -> Inputs:
    columns = columns_within(most, examples.features, examples, rng)
    return Inputs(examples.sensors, columns, scaling_for(examples.features[:, columns]))


def columns_within(
    most: int | None, features: Counts | Ints | Floats, examples: Examples, rng: np.random.Generator
) -> Ints:
    """All columns of `features`, which has a row for each example, or the best `most` of them."""
    if most is None or most >= features.shape[1]:
        return np.arange(features.shape[1])
    # The search expects whole numbers, in units much smaller than a deviation.
    whole = (features - features.mean(axis=0)) / (features.std(axis=0) + 1e-9) * 256
    return forward_selection(replace(examples, features=whole.astype(np.int16)), most, rng)
