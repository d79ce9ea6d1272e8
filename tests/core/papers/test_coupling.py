import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.special import rel_entr

from actiserv_core.papers.parts.coupling import (
    COUPLINGS,
    by_hastie_tibshirani,
    by_voting,
    in_closed_form,
    pair_count,
    wins_of,
)

sizes, seeds = st.integers(2, 8), st.integers(0, 999)


def random_wins(activities, seed, least=0.05):
    chances = np.random.default_rng(seed).uniform(least, 1 - least, (1, pair_count(activities)))
    return wins_of(chances, activities)


def least_on_the_simplex(loss, size):
    return minimize(
        loss,
        np.full(size, 1 / size),
        method="SLSQP",
        bounds=[(1e-9, 1)] * size,
        constraints={"type": "eq", "fun": lambda p: p.sum() - 1},
        tol=1e-14,
    ).x


def test_voting_counts_wins_and_splits_a_draw():
    wins = wins_of(np.array([[0.9, 0.6, 0.2], [0.5, 0.9, 0.9]]), 3)
    assert by_voting(wins) == pytest.approx(np.array([[2, 0, 1], [1.5, 1.5, 0]]) / 3)


@pytest.mark.parametrize("couple", [by_hastie_tibshirani, in_closed_form])
def test_pairs_that_agree_give_back_their_chances(couple):
    """Here the matrix that the paper inverts is singular."""
    wins = wins_of(np.array([[5 / 8, 5 / 7, 3 / 5]]), 3)
    assert couple(wins)[0] == pytest.approx([0.5, 0.3, 0.2])


@given(st.integers(3, 8), seeds)
def test_the_closed_form_is_the_papers_formula_wherever_that_exists(activities, seed):
    (wins,), identity = random_wins(activities, seed), np.eye(activities)
    pairs = zip(*np.triu_indices(activities, 1), strict=True)
    q = np.array([wins[j, i] * identity[i] - wins[i, j] * identity[j] for i, j in pairs])
    papers = np.linalg.inv(q.T @ q).sum(axis=1)
    searched = least_on_the_simplex(lambda p: np.square(q @ p).sum(), activities)
    assert in_closed_form(wins[None])[0] == pytest.approx(papers / papers.sum(), abs=1e-6)
    assert in_closed_form(wins[None])[0] == pytest.approx(searched, abs=1e-4)


@given(sizes, seeds)
def test_hastie_tibshirani_agrees_with_a_general_optimiser(activities, seed):
    (wins,) = random_wins(activities, seed)
    searched = least_on_the_simplex(
        lambda p: rel_entr(wins, p[:, None] / (p[:, None] + p)).sum(), activities
    )
    assert by_hastie_tibshirani(wins[None])[0] == pytest.approx(searched, abs=1e-4)


@given(st.sampled_from(list(COUPLINGS.values())), sizes, seeds)
def test_chances_sum_to_one_whatever_the_order_of_activities(couple, activities, seed):
    wins = random_wins(activities, seed, least=0.001)
    order = np.random.default_rng(seed).permutation(activities)
    (chances,) = couple(wins)
    assert chances.sum() == pytest.approx(1)
    assert (chances >= 0).all()
    assert couple(wins[:, order][:, :, order])[0] == pytest.approx(chances[order])
