"""C against the SDK, under the sanitizers, on models and samples of every kind."""

from dataclasses import replace

import numpy as np
import pytest

from actiserv import Model
from actiserv_core.model.fixed import ONE
from actiserv_core.model.model import assemble
from actiserv_core.signal.grid import PROFILES, axes_of, to_counts
from actiserv_learning.personal import personalize
from actiserv_learning.settings import Settings
from rig.device.models import (
    extremes,
    heaviest_model,
    largest_model,
    masked,
    random_model,
    random_parts,
)
from rig.device.reference import assert_same
from rig.device.script import Script
from rig.generated import generated, trained_on
from rig.motion import COMMON, motion
from rig.postures import walk_stand_sit

every_profile = pytest.mark.parametrize("sensors", PROFILES)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def agreed(replay):
    def run(models, counts):
        script = Script()
        for model in models:
            script.start(model).push(counts[:, : axes_of(model.sensors)])
        results = replay(script)[1::2]
        for model, pushed in zip(models, results, strict=True):
            assert_same(pushed, model, counts)
        return results

    return run


def day(seconds=8):
    activities = [*COMMON, "rowing", *COMMON[::-1]]
    return to_counts(np.concatenate([motion(name, seconds, seed=99) for name in activities]))


@every_profile
def test_every_stage_agrees(agreed, rng, sensors):
    community = generated().as_profile(sensors)
    base, other = (trained_on(community.of_wearers(w), "rules") for w in (["w0"], ["w1", "w2"]))
    own = generated(wearers=(7,), activities=(*COMMON, "rowing"))
    outcomes = personalize(
        own,
        base=base,
        population=[other],
        community=community,
        current=None,
        settings=Settings(),
        rng=rng,
    )
    selected, with_mask, retrained = (outcome.model for outcome in outcomes)
    assert with_mask.mask_bytes
    assert "rowing" in retrained.activities
    agreed([base, selected, with_mask, retrained], day())


@every_profile
def test_extreme_samples_agree(agreed, rng, sensors):
    agreed([Model.starter(sensors)], extremes(rng, rounds=30))


@every_profile
def test_the_largest_and_heaviest_models_agree(agreed, rng, sensors):
    gentle = largest_model(rng, sensors, gentle=True)
    models = [largest_model(rng, sensors), largest_model(rng, sensors, modules=1), gentle]
    results = agreed([*models, masked(gentle, rng), heaviest_model(sensors)], extremes(rng))
    assert np.abs(results[-1].decisions.scores).max() > 0.99 * 2**24


def test_models_of_any_shape_agree_with_any_mask(agreed, rng):
    models = []
    for number in range(45):
        activities = int(rng.integers(1, 20))
        model = random_model(
            rng,
            PROFILES[number % 3],
            activities=activities,
            modules=int(rng.integers(1, min(activities, 8) + 1)),
            dimensions=int(rng.integers(1, 40)),
            read=rng.choice([0, 0.03, 0.5, 1]),
            gentle=number % 5 > 0,
        )
        models.append(masked(model, rng, rng.choice([0, 0.1, 0.7, 1])) if number % 2 else model)
    results = agreed(models, np.concatenate([day(3), extremes(rng)[-3000:]]))
    unknown = np.concatenate([pushed.decisions.unknown for pushed in results])
    assert 0.05 < unknown.mean() < 0.95


def test_a_placer_of_any_shape_names_the_same_postures(agreed, rng):
    names, models = ("sitting", "standing", "still", "walking"), [masked(Model.starter(), rng, 0.9)]
    for number in range(120):
        sizes = {"activities": 4, "read": rng.choice([0.02, 1]), "gentle": number % 5 > 0}
        header, classifier = random_parts(rng, PROFILES[number % 3], placer=True, **sizes)
        some = rng.permutation([*names, "other"] if number % 4 == 0 else names)[:4]
        named = replace(header, activities=tuple(some.tolist()))
        models.append(masked(assemble(named, classifier), rng, 0.9))
    counts = np.concatenate([to_counts(walk_stand_sit()[:2000]), extremes(rng)[-2000:]])
    now, then = (agreed([model.in_format(f) for model in models], counts) for f in (2, 1))
    changed = [
        (a.decisions.scores != b.decisions.scores).any() for a, b in zip(now, then, strict=True)
    ]
    assert changed[0]
    assert sum(changed) >= 5


def test_the_live_answer_takes_the_same_way_round_forbidden_transitions(agreed, rng):
    starter = Model.starter()
    n = len(starter.activities)
    chain = np.eye(n, k=1) + np.eye(n, k=-1)
    graphs = [chain, np.eye(n, k=1), np.zeros((n, n)), *(rng.random((8, n, n)) < 0.2)]
    headers = [
        replace(starter.header, transitions=np.where(np.eye(n), ONE // 2, 1500 * graph).astype(int))
        for graph in graphs
    ]
    models = [assemble(header, starter.classifier) for header in headers]
    along_chain = agreed(models, np.concatenate([day(), extremes(rng)[-3000:]]))[0].decisions
    assert np.abs(np.diff(along_chain.live)).max() == 1 < np.abs(np.diff(along_chain.window)).max()


def test_a_still_wearer_costs_no_gait_features(agreed):
    counts = to_counts(np.concatenate([motion("sitting", 20), motion("walking", 20)]))
    [pushed] = agreed([trained_on(generated(), "rules")], counts)
    assert not pushed.used_gait[1:14].any()
    assert pushed.used_gait[17:].all()
