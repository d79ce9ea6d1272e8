"""Starters made anew from the corpus, on sources that they have not seen."""

import numpy as np
import pytest

from actiserv_learning.starter import trials
from actiserv_learning.starter.corpus import read_corpus
from actiserv_learning.starter.labels import LEG_PLACEMENTS, POSTURES, kind_of
from actiserv_learning.starter.pool import Pool, without_sources
from rig.needs import shared


@pytest.fixture(scope="module")
def bouts():
    return read_corpus([*sorted(shared("corpus").glob("*.zip")), shared("studies/motionsense.zip")])


@pytest.fixture(scope="module")
def examples(bouts):
    return Pool.draw(bouts, 50_000, np.random.default_rng(0)).examples("accel")


def test_sources_left_out_hold_their_floors(bouts, examples):
    groups = trials.dealt_into(4, bouts)
    tried = trials.try_left_out(examples, bouts, groups, np.random.default_rng(0))
    assert trials.recall_of("walking", tried) >= 0.85
    assert trials.recall_of("vehicle", tried) >= 0.85
    assert trials.mean_recall(tried) >= 0.8
    at_rest = [t.answers for t in tried if kind_of(t.bout) == "still"]
    assert np.isin(np.concatenate(at_rest), ["vehicle", "cycling"]).mean() <= 0.03
    assert np.isin(np.concatenate(at_rest), POSTURES).mean() <= 0.005  # a few rests have steps
    assert (
        trials.recalls([t for t in tried if t.bout.placement == "thigh"])["dsads-all", "cycling"]
        >= 0.6
    )

    legs, others = [], []
    for (_, placement), named in trials.postures_after_a_walk(tried).items():
        (legs if placement in LEG_PLACEMENTS else others).extend(
            [named["sitting"], named["standing"]]
        )
    assert len(legs) == 8
    assert np.mean([each.rightly for each in legs]) >= 0.9
    assert np.mean([each.wrongly for each in legs + others]) <= 0.02
    assert np.mean([sum(each) for each in others]) <= 0.08


def test_no_group_of_sources_takes_all_of_a_kind_with_it(bouts, examples):
    for group in trials.dealt_into(4, bouts):
        kept = without_sources(examples, group)
        assert not any(name.startswith(f"{source}/") for source in group for name in kept.wearers)
        assert kept.activities == examples.activities
