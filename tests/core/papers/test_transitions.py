"""The graph of allowed transitions, which every family's scores pass through."""

from itertools import pairwise, product

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import shortest_path

from actiserv_core.model.fixed import BIT
from actiserv_core.model.header import Header
from actiserv_core.model.recurrence import Recurrence, viterbi
from actiserv_learning.headers import transitions_for

seeds = st.integers(0, 9999)


def header_with(weights):
    names = tuple("abcdef"[: len(weights)])
    named = dict(zip(product(names, names), np.ravel(weights), strict=True))
    return Header("accel", names, names, transitions_for(names, named))


def certain_of(*activities, count):
    return 64 * BIT * np.eye(count, dtype=int)[list(activities)]


def test_the_live_answer_walks_along_a_chain_to_an_activity_that_it_may_not_jump_to():
    chain = header_with(np.eye(4, k=1) + np.eye(4, k=-1))
    answers, _ = Recurrence(chain).follow(certain_of(0, 0, *[3] * 8, count=4))
    assert list(dict.fromkeys(answers.tolist())) == [0, 1, 2, 3]


@given(seeds)
def test_live_answers_obey_any_graph_and_arrive_wherever_there_is_a_way(seed):
    header = header_with(np.random.default_rng(seed).random((5, 5)) < 0.35)
    answers, _ = Recurrence(header).follow(certain_of(0, 0, *[4] * 15, count=5))
    assert all(header.transitions[step] for step in pairwise(answers))
    assert (answers[-1] == 4) == np.isfinite(shortest_path(header.transitions)[0, 4])


@given(seeds)
def test_viterbi_agrees_with_trying_every_sequence(seed):
    rng = np.random.default_rng(seed)
    header = header_with(rng.choice([0, 1, 8], (3, 3)))
    scores = rng.integers(-12 * BIT, 0, (6, 3))
    with np.errstate(divide="ignore"):
        costs = np.log2(header.transitions)

    def bits(path):
        return scores[range(6), path].sum() / BIT + sum(costs[step] for step in pairwise(path))

    best = max(map(bits, product(range(3), repeat=6)))
    assert bits(viterbi(header, scores)) > best - 0.05
