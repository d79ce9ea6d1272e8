from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from actiserv_core.model.fixed import BIT, ONE
from actiserv_core.model.header import Header
from actiserv_core.model.recurrence import Recurrence, reliability, viterbi
from actiserv_learning.headers import transitions_for

HEADER = Header("accel", tuple("abc"), ("moving",) * 3, transitions_for("abc", {}))
CHANCES = HEADER.transitions / ONE


def scores_from(seed, windows):
    return np.random.default_rng(seed).integers(-7 * BIT, 0, (windows, 3))


def test_one_doubtful_window_does_not_change_the_answer_but_a_clear_one_does():
    scores = BIT * np.array([[8, 0, 0], [0, 2, 0], [8, 0, 0], [0, 9, 0]])
    assert Recurrence(HEADER).follow(scores)[0].tolist() == [0, 0, 0, 1]


@given(st.integers(0, 1000))
def test_belief_agrees_with_the_forward_algorithm_in_floating_point(seed):
    scores, belief = scores_from(seed, 20), np.ones(3)
    for row, answer, found in zip(scores, *Recurrence(HEADER).follow(scores), strict=True):
        belief = 2 ** (row / BIT) * (belief @ CHANCES)
        belief /= belief.sum()
        assert found / ONE == pytest.approx(belief[answer], abs=0.02)
        assert belief[answer] > belief.max() - 0.02


@given(st.integers(0, 1000))
def test_viterbi_finds_the_best_of_all_paths(seed):
    scores = scores_from(seed, 5)

    def bits(path):
        return scores[range(5), path].sum() / BIT + np.log2(CHANCES[path[:-1], path[1:]]).sum()

    best = max(bits(list(path)) for path in product(range(3), repeat=5))
    assert bits(viterbi(HEADER, scores)) == pytest.approx(best, abs=0.05)


def test_without_calibration_reliability_is_the_belief():
    beliefs = np.arange(0, ONE + 1, 64)
    np.testing.assert_allclose(reliability(HEADER, beliefs) / ONE, beliefs / ONE, atol=0.005)
