"""From the chances of pairs to the chances of activities.

Every function takes `wins` (n, activities, activities), where `wins[:, i, j]` is the chance of i
given that it is i or j, and gives (n, activities). The diagonal is zero.
"""

import math
from collections.abc import Callable

import numpy as np

from actiserv_core.arrays import Floats

_HASTIE_TIBSHIRANI_STEPS = 200


def by_voting(wins: Floats) -> Floats:
    """Each activity's share of the pairs. A draw is half a vote each."""
    votes = (np.sign(wins - wins.mT).sum(axis=2) + wins.shape[1] - 1) / 2
    return _normalised(votes)


def by_hastie_tibshirani(wins: Floats) -> Floats:
    """The least Kullback-Leibler distance from p_i / (p_i + p_j) to the wins."""
    others = 1 - np.eye(wins.shape[1])
    won = wins.sum(axis=2)
    chances = _normalised(won)
    for _ in range(_HASTIE_TIBSHIRANI_STEPS):
        chances = _normalised(won / (others / (chances[:, :, None] + chances[:, None])).sum(axis=2))
    return chances


def in_closed_form(wins: Floats) -> Floats:
    """The least |Q p|², where Q has the row r_ji p_i - r_ij p_j for each pair.

    The paper inverts Q'Q, which is singular just when the pairs agree. Adding one to every
    entry adds (sum of p)², a constant, so the minimum stays where it is and the inverse exists.
    """
    normal = np.eye(wins.shape[1]) * np.square(wins).sum(axis=1)[:, None] - wins * wins.mT
    return _normalised(np.linalg.solve(normal + 1, np.ones(wins.shape[1])))


# Models store the position in this table.
COUPLINGS: dict[str, Callable[[Floats], Floats]] = {
    "voting": by_voting,
    "hastie-tibshirani": by_hastie_tibshirani,
    "closed-form": in_closed_form,
}


def pair_count(activities: int) -> int:
    return math.comb(activities, 2)


def wins_of(chances: Floats, activities: int) -> Floats:
    """Spread (n, pairs), the chances of the first in (0, 1), (0, 2), ..., (1, 2), ..."""
    first, second = np.triu_indices(activities, 1)
    wins = np.zeros((len(chances), activities, activities))
    wins[:, first, second], wins[:, second, first] = chances, 1 - chances
    return wins


def logistic(log_odds: Floats) -> Floats:
    chances: Floats = (1 + np.tanh(log_odds / 2)) / 2
    return chances


def _normalised(amounts: Floats) -> Floats:
    shares: Floats = amounts / amounts.sum(axis=1, keepdims=True)
    return shares
