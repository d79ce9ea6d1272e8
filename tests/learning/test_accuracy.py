"""Floors and behaviours on the first fold of real studies. docs/accuracy.md has all four folds."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from actiserv_learning.audit import audit, without_suspects
from actiserv_learning.evaluation.figures import pooled, summarise
from actiserv_learning.evaluation.protocol import HeldOut, try_wearer
from actiserv_learning.trained_folder import load_trained
from benchmarks.accuracy import devices, mistakes, unknown
from benchmarks.accuracy.folds import folds_of, percent
from rig.needs import shared


@pytest.fixture(scope="module")
def hapt():
    return folds_of(shared("studies/hapt.zip"))[:1]


@pytest.fixture(scope="module")
def motionsense():
    return folds_of(shared("studies/motionsense.zip"))[:1]


def base(folds):
    return percent(fold.answers(fold.trained.base) for fold in folds)


def stages(fold):
    trials = (t for w in fold.held_out for t in try_wearer(fold.trained, w, fold.rng()))
    return {stage.title: stage for stage in summarise(trials)}


def test_hapt_holds_its_floors_in_48_kib_and_reliability_is_calibrated(hapt):
    found = stages(hapt[0])
    assert found["base"].live >= 0.965
    assert found["retrained, 60 s"].live >= 0.975
    assert max(stage.calibration_error for stage in found.values()) <= 0.05
    assert max(stage.model_bytes for stage in found.values()) <= 48 * 1024


def test_each_stage_gains_where_wearers_differ_most():
    found = stages(folds_of("shoulder")[0])
    assert found["base"].live < found["masked, 60 s"].live < found["retrained, 60 s"].live
    assert found["retrained, 60 s"].live >= 0.96


def test_the_queue_is_as_accurate_as_asking_every_module(hapt):
    assert base(hapt) >= devices.asking_every_module(hapt) - 0.3


def test_mislabelled_enrolment_is_not_released(hapt):
    assert mistakes.with_swapped_enrolment(hapt) >= base(hapt) - 0.5


def test_the_audit_sets_aside_both_halves_of_a_swap_and_nothing_else(motionsense):
    """Accuracy after a swap misses its aim on this study, as docs/accuracy.md says."""
    for wearer in motionsense[0].held_out:
        own = mistakes.swapped(wearer.enrolments[60])
        kept = without_suspects(own, audit(own, motionsense[0].trained.base))
        assert kept.activities == ["downstairs", "running", "standing", "upstairs"]


@pytest.mark.parametrize("whole_wearers", [True, False])
def test_a_fifth_of_the_community_mislabelled_costs_at_most_a_point(hapt, whole_wearers):
    assert mistakes.with_wrong_community(hapt, whole_wearers=whole_wearers) >= base(hapt) - 1


@pytest.mark.parametrize("name", ["w05", "w09"])
def test_from_the_starter_wear_does_not_talk_a_wearer_out_of_a_posture(motionsense, name):
    """Their wear has no walk before its rest, which is `still`. Their later visit has."""
    starter = load_trained(Path("starter"), "accel+gyro")
    wearer = HeldOut.load(motionsense[0].study, name, "accel+gyro")
    wear = replace(wearer.first, activity=np.full(len(wearer.first), ""))
    outcomes = starter.personalize(wear.take(slice(0)), motionsense[0].rng(), wear=wear)
    before, *afters = (wearer.answers(m) for m in [starter.base, *(o.model for o in outcomes)])
    sitting = (before.truth == "sitting") & (before.live == "sitting")
    assert sitting.any()
    assert afters
    assert all((after.live[sitting] == "sitting").mean() > 0.8 for after in afters)


def test_an_unusual_but_honest_wearer_gains(hapt):
    before, after = mistakes.unusual_wearers(hapt)
    assert after >= max(before + 5, 93)


@pytest.mark.parametrize("rate_hz", [20, 25, 100])
def test_the_rate_makes_little_difference(hapt, rate_hz):
    assert devices.after(partial(devices.sampled, rate_hz=rate_hz), hapt) >= base(hapt) - 2


@pytest.mark.parametrize("rate_hz", [10, 12.5])
def test_a_slow_sensor_with_no_filter_costs_under_ten_points_of_walking(hapt, rate_hz):
    def walking(study):
        wearers, model = hapt[0].held_out_of(study), hapt[0].trained.base
        answers = pooled(wearer.answers(model) for wearer in wearers)
        return (answers.live[answers.truth == "walking"] == "walking").mean()

    study = hapt[0].study
    slow = replace(study, load=lambda entry: devices.sampled(study.load(entry), rate_hz))
    assert walking(slow) >= walking(study) - 0.1


@pytest.mark.parametrize("sensors", ["accel", "linear"])
def test_a_set_for_fewer_sensors_works(hapt, sensors):
    assert devices.with_sensors(sensors, hapt) >= 88


def test_motionsense_holds_its_floor_any_way_up(motionsense):
    assert base(motionsense) >= 98
    assert devices.turned_at_random(motionsense) >= 95


def test_running_is_unknown_to_a_set_that_never_saw_it(motionsense):
    running, others = unknown.flagged("running", motionsense)
    assert running >= 88  # 90 is the target over all four folds
    assert others <= 5
