from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from actiserv import InputError
from actiserv_core.signal.grid import PROFILES
from actiserv_learning.examples import Examples, features_of
from actiserv_learning.feature_names import axis_features, feature_names
from actiserv_learning.folds import held_out_folds
from actiserv_learning.rules.augment import turned
from actiserv_learning.selection import RIDGE, forward_selection
from actiserv_learning.studies import read_examples
from actiserv_readers.study import read_study
from rig.generated import annotated, generated
from rig.needs import shared


def with_features(table):
    examples = generated()
    standard = (table - table.mean(axis=0)) / table.std(axis=0)
    return replace(examples, features=np.rint(4000 * standard).astype(np.int16))


def test_selection_takes_what_adds_most_and_passes_over_a_copy():
    rng, activity = np.random.default_rng(0), generated().activity
    table = rng.normal(size=(len(activity), 6))
    table[:, 4] += 4 * (activity == "sitting")
    table[:, 1] = table[:, 4] + rng.normal(0, 1.5, len(activity))
    table[:, 3] += 2.5 * (activity == "running")
    assert forward_selection(with_features(table), 2, rng).tolist() == [4, 3]


def test_the_quick_search_agrees_with_fitting_every_candidate_anew():
    rng, labels = np.random.default_rng(1), generated().labels(generated().activities)
    table = (rng.normal(size=(len(labels), 8)) + rng.normal(size=(3, 8))[labels] / 2) @ (
        np.eye(8) + rng.normal(0, 0.3, (8, 8))
    )
    examples = with_features(table)

    def loss(columns):
        values, total = examples.features[:, columns] / 4000, 0
        for held in held_out_folds(examples, 4):
            means = np.array([values[~held & (labels == k)].mean(axis=0) for k in range(3)])
            spread = np.atleast_2d(np.cov((values - means[labels])[~held].T, bias=True))
            weights = np.linalg.solve(spread + RIDGE * np.eye(len(columns)), means.T)
            odds = np.exp(values[held] @ weights - (means * weights.T).sum(axis=1) / 2)
            total -= np.log(odds[np.arange(len(odds)), labels[held]] / odds.sum(1) + 0.01).sum()
        return total

    chosen = []
    for _ in range(6):
        chosen.append(min(set(range(8)) - set(chosen), key=lambda c: loss([*chosen, c])))
    assert forward_selection(examples, 6, rng).tolist() == chosen


def test_no_features_are_refused_and_too_many_give_all():
    examples = with_features(np.random.default_rng(0).normal(size=(len(generated()), 3)))
    assert sorted(forward_selection(examples, 9, np.random.default_rng(0))) == [0, 1, 2]
    with pytest.raises(InputError, match="one feature or more"):
        forward_selection(examples, 0, np.random.default_rng(0))


def test_folds_hold_out_whole_wearers_but_never_a_whole_activity():
    examples = Examples.concat([generated(), generated((0,), ("rowing",))])
    folds, common = held_out_folds(examples, 3), examples.activity != "rowing"
    assert np.sum(folds, axis=0).tolist() == [1] * len(examples)
    assert [examples.take(held & common).wearers for held in folds] == [["w0"], ["w1"], ["w2"]]
    assert all(examples.take(~held).activities == examples.activities for held in folds)


@pytest.mark.parametrize("sensors", PROFILES)
def test_every_feature_has_a_name_of_its_own(sensors):
    names = feature_names(sensors)
    assert len(set(names)) == len(names) == generated().as_profile(sensors).features.shape[1]


@pytest.mark.parametrize("sensors", ["accel+gyro", "accel"])
def test_the_axis_features_are_those_that_a_turn_of_the_device_changes(sensors):
    study = read_study(shared("faults/six_wearers.zip"))
    walks = read_examples(replace(study, entries=study.entries[:1]), sensors).windows
    turn = Rotation.from_rotvec([[0.7, -1.1, 0.4]])
    before, after = (
        features_of(np.rint(windows).astype(np.int16), sensors).astype(float)
        for windows in (walks, turned(walks.astype(np.float32), turn))
    )
    changed = np.median(np.abs(after - before), axis=0) > 0.1 * before.std(axis=0) + 1
    assert not (changed & ~axis_features(sensors)).any()
    assert changed[axis_features(sensors)].mean() > 0.9


@pytest.mark.parametrize(
    ("name", "hz"), [("gy: energy from 1.6 to 2.0 Hz", 1.56), ("ax: energy from 4.3 to 6.2 Hz", 5)]
)
def test_a_name_describes_its_column(name, hz):
    samples = np.tile([0, 0, 9.8, 0, 0, 0], (128, 1))
    samples[:, 4 if name.startswith("gy") else 0] += np.sin(2 * np.pi * hz * np.arange(128) / 50)
    features = dict(
        zip(feature_names("accel+gyro"), annotated(samples, "a").features[0], strict=True)
    )
    bands = [other for other in features if other.startswith(f"{name[:2]}: energy")]
    assert max(bands, key=features.get) == name
