"""A new set's activities, contexts and Markov chain."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from actiserv_core.arrays import Ints
from actiserv_core.errors import InputError
from actiserv_core.model.fixed import ONE
from actiserv_core.model.header import MOST_ACTIVITIES, Header
from actiserv_learning.contexts import OTHER, contexts_of
from actiserv_learning.examples import Examples
from actiserv_learning.settings import Settings

STAY = 0.95

_INTO_OTHER = 0.1  # one odd window in a bout is seldom its end


def header_for(examples: Examples, settings: Settings, *, parent: Header | None = None) -> Header:
    """The activities of `examples`, and those of the set that this one derives from."""
    known = dict(zip(parent.activities, parent.contexts, strict=True)) if parent else {}
    contexts = contexts_of(examples) | known
    activities = tuple(sorted(contexts))
    if len(activities) > MOST_ACTIVITIES:
        raise InputError(
            f"There are {len(activities)} activities, and a model holds {MOST_ACTIVITIES}. "
            "Merge or remove some.",
            code="too_many_activities",
        )
    weights = {(name, OTHER): _INTO_OTHER for name in activities} | _weights_in(parent)
    header = Header(
        sensors=examples.sensors,
        activities=activities,
        contexts=tuple(settings.contexts.get(name, contexts[name]) for name in activities),
        transitions=transitions_for(activities, weights | dict(settings.transitions)),
    )
    if parent is None:
        return header
    return replace(
        header,
        reliability_slope=parent.reliability_slope,
        reliability_offset=parent.reliability_offset,
    )


def transitions_for(activities: Sequence[str], weights: Mapping[tuple[str, str], float]) -> Ints:
    """Q15 rows. A weight multiplies the odds of a change; staying cannot be forbidden."""
    odds = np.array(
        [[weights.get((one, other), 1.0) for other in activities] for one in activities]
    )
    stays = np.eye(len(activities), dtype=bool)
    odds = np.where(stays, STAY, odds * _change(len(activities)))
    chances = np.rint(odds / odds.sum(axis=1, keepdims=True) * ONE).astype(np.int64)
    return np.where(odds > 0, np.maximum(chances, 1), 0)


def _weights_in(header: Header | None) -> dict[tuple[str, str], float]:
    """The weights that made a header's chain, so that a set trained from it keeps them."""
    if header is None:
        return {}
    chances = header.transitions
    weights = chances / chances.diagonal()[:, None] * STAY / _change(len(chances))
    return {
        (one, other): float(weights[row, column])
        for row, one in enumerate(header.activities)
        for column, other in enumerate(header.activities)
    }


def _change(activities: int) -> float:
    return (1 - STAY) / max(activities - 1, 1)
