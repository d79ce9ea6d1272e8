"""How a set's bytes are shared among its modules, and which features each reads."""

from typing import NamedTuple

import numpy as np

from actiserv_core.arrays import Bools, Ints
from actiserv_core.errors import InputError
from actiserv_core.model.header import Header
from actiserv_core.rules.classifier import MOST_MODULES
from actiserv_core.rules.features import feature_count
from actiserv_learning.contexts import STILL, contexts_of
from actiserv_learning.examples import Examples
from actiserv_learning.selection import forward_selection
from actiserv_learning.settings import Settings

FEWEST_DIMENSIONS = 16

# With these, six activities take under 48 KiB, however many contexts they have.
_PROJECTION_BYTES = 39_500
_MOST_DIMENSIONS = 128
_STILL_SHARE = 0.55


class Plan(NamedTuple):
    reads: Bools
    dimensions: int


def module_numbers(header: Header) -> Ints:
    """Each activity's module. Modules stand in the order of their contexts' names."""
    contexts, module_of = np.unique(header.contexts, return_inverse=True)
    if len(contexts) > MOST_MODULES:
        raise InputError(
            f"There are {len(contexts)} contexts, and a set holds {MOST_MODULES}. Merge some.",
            code="too_many_contexts",
        )
    return module_of


def plan_modules(
    examples: Examples, header: Header, settings: Settings, rng: np.random.Generator
) -> list[Plan]:
    """A module whose activities are all still gets the basic features, and fewer dimensions."""
    by_data = contexts_of(examples)
    lively = np.bincount(module_numbers(header), [by_data[a] != STILL for a in header.activities])
    columns = np.arange(feature_count(header.sensors))
    if settings.max_features is not None and settings.max_features < len(columns):
        selected = forward_selection(examples, settings.max_features, rng)
        reads = np.tile(np.isin(columns, selected), (len(lively), 1))
    else:
        reads = (lively > 0)[:, None] | (columns < feature_count(header.sensors, gait=False))
    shares = np.where(lively, 1, _STILL_SHARE)
    widest = min(_PROJECTION_BYTES / (shares @ reads.sum(axis=1)), _MOST_DIMENSIONS)
    return [
        Plan(row, max(int(widest * share), FEWEST_DIMENSIONS))
        for row, share in zip(reads, shares, strict=True)
    ]
