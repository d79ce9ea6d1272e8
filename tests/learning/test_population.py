import numpy as np
import pytest

from actiserv import InputError
from actiserv_learning.checks import check
from actiserv_learning.population import (
    Candidate,
    fittest,
    plan_subsets,
    population_size,
    train_candidate,
)
from actiserv_learning.settings import Settings
from rig.generated import generated, trained_on


def trained(examples, **choices):
    everyone, rng = frozenset(examples.wearers), np.random.default_rng(0)
    return train_candidate(examples, everyone, Settings(**choices), rng)


def test_the_population_grows_with_the_community_up_to_a_cap():
    assert list(map(population_size, [1, 2, 3, 8, 30, 1000, 10**6])) == [1, 1, 2, 4, 5, 8, 8]


def test_a_round_plans_everyone_first_and_never_a_subset_twice():
    wearers, rng = frozenset("abcdefgh"), np.random.default_rng(0)
    first = plan_subsets(wearers, set(), rng)
    second = plan_subsets(wearers, first, rng)
    assert first[0] == wearers
    assert len({*first, *second}) == 7
    assert all(4 <= len(subset) < 8 for subset in first[1:] + second)


def test_the_base_stays_the_fittest_follow_and_a_guesser_is_dropped():
    model = trained_on(generated(), "rules", max_features=5)
    scores = {"ab": 0.8, "abcd": 0.5, "bc": 0.3, "cd": 0.9}
    candidates = [Candidate(model, frozenset(names), score) for names, score in scores.items()]
    assert [c.score for c in fittest(candidates, 100)] == [0.5, 0.9, 0.8]
    assert [c.score for c in fittest(candidates, 3)] == [0.5, 0.9]


def test_one_wearer_is_enough_and_the_same_seed_gives_the_same_bytes():
    one, again = (trained(generated((0,))) for _ in range(2))
    assert one.model.name == again.model.name
    assert one.score == check(one.model, generated((5,))).accuracy == 1


def test_one_activity_says_what_is_missing():
    with pytest.raises(InputError, match=r"two activities or more.*only walking"):
        trained(generated(activities=("walking",)))


def test_contexts_follow_the_data_unless_an_operator_sets_them():
    assert trained(generated()).model.contexts == ("moving", "still", "moving")
    model = trained(generated(), contexts={"running": "sport"}).model
    assert (model.contexts, len(model.classifier.modules)) == (("sport", "still", "moving"), 3)
    assert len(model.to_bytes()) <= 48 * 1024
    assert check(model, generated((5,))).accuracy == 1


def test_max_features_makes_a_small_set_that_still_works():
    model = trained(generated(), max_features=6).model
    assert {len(module.columns) for module in model.classifier.modules} == {6}
    assert len(model.to_bytes()) < 8 * 1024
    assert check(model, generated((5,))).accuracy == 1
