from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from actiserv import InputError, Model, ModelError, Recognizer, Recording
from actiserv_core.model.timeline import classify
from rig.generated import generated, trained_on
from rig.motion import COMMON, motion


@pytest.fixture(scope="module")
def model():
    return trained_on(generated(), "rules")


def morning(rate_hz=50, seconds=6):
    return np.concatenate([motion(name, seconds, seed=9, rate_hz=rate_hz) for name in COMMON])


def test_each_activity_is_recognised_with_its_context(model):
    results = Recognizer(model).push(morning(seconds=12.8), rate_hz=50)
    answers = [(result.activity, result.context, result.unknown) for result in results[4::10]]
    contexts = ["still", "moving", "moving"]
    assert [answer[:2] for answer in answers] == list(zip(COMMON, contexts, strict=True))
    assert {result.model for result in results} == {model.name}


@given(
    rate_hz=st.sampled_from([10, 12.5, 33.3, 50, 100, 416]),
    cuts=st.lists(st.floats(0, 1), max_size=12),
)
def test_results_do_not_depend_on_how_the_stream_is_cut(model, rate_hz, cuts):
    samples, recognizer = morning(rate_hz, seconds=3), Recognizer(model)
    chunks = np.split(samples, sorted(int(cut * len(samples)) for cut in cuts))
    pieces = [result for chunk in chunks for result in recognizer.push(chunk, rate_hz=rate_hz)]
    assert len(pieces) >= 5
    assert pieces == Recognizer(model).push(samples, rate_hz=rate_hz)


@given(seed=st.integers(0, 1000), size=st.integers(1, 300))
def test_uneven_times_with_gaps_give_the_same_live_and_after_the_fact(model, seed, size):
    samples, rng = morning(seconds=4), np.random.default_rng(seed)
    steps_s = rng.uniform(0, 0.04, len(samples))
    steps_s[rng.integers(200, len(samples))] = 3
    time_s, recognizer = steps_s.cumsum(), Recognizer(model)
    live = [
        (result.start_s, result.activity, result.reliability)
        for at in range(0, len(samples), size)
        for result in recognizer.push(samples[at : at + size], time_s=time_s[at : at + size])
    ]
    whole = classify(model, [Recording.from_samples(samples, time_s=time_s)])
    names = np.array(model.activities)[whole.live]
    assert live == list(zip(whole.start_s, names, whole.reliability, strict=True))


def test_the_threshold_leaves_out_the_less_reliable_results(model):
    every = Recognizer(model).push(morning(), rate_hz=50)
    middle = sorted(result.reliability for result in every)[len(every) // 2]
    kept = Recognizer(model, min_reliability=middle).push(morning(), rate_hz=50)
    assert kept == [result for result in every if result.reliability >= middle] != every


def test_a_mask_applies_from_the_next_window_and_can_be_removed(model):
    blind = replace(model, mask_bits=np.zeros(model.classifier.mask_shape, bool))
    recognizer, hop = Recognizer(model), motion("running", 1.28)
    recognizer.push(hop, rate_hz=50)
    (plain,) = recognizer.push(hop, rate_hz=50)
    recognizer.apply_mask(blind.mask_bytes)
    (masked,) = recognizer.push(hop, rate_hz=50)
    recognizer.remove_mask()
    (restored,) = recognizer.push(hop, rate_hz=50)
    assert (masked.start_s, masked.model) == (1.28, blind.name)
    assert masked.reliability < plain.reliability
    assert restored == replace(plain, start_s=2.56)


def test_a_mask_for_another_set_is_refused_and_the_model_keeps_running(model):
    starter, recognizer = Model.starter(), Recognizer(model)
    foreign = replace(starter, mask_bits=np.ones(starter.classifier.mask_shape, bool))
    with pytest.raises(ModelError, match="another module set"):
        recognizer.apply_mask(foreign.mask_bytes)
    assert recognizer.model is model


WALK = motion("walking", 4)


@pytest.mark.parametrize(
    ("chunk", "timing", "code"),
    [
        (WALK[:, :4], {"rate_hz": 50}, "wrong_shape"),
        (WALK[0], {"rate_hz": 50}, "wrong_shape"),
        ([[1, 2, 3], [1, 2]], {"rate_hz": 50}, "wrong_shape"),
        (WALK, {"time_s": np.arange(3)}, "wrong_shape"),
        (WALK * np.nan, {"rate_hz": 50}, "not_finite"),
        (WALK, {"rate_hz": 5}, "too_slow"),
        (WALK, {"rate_hz": float("nan")}, "too_slow"),
        (WALK, {"time_s": np.arange(200) / 4}, "too_slow"),
        (WALK, {}, "bad_time"),
        (WALK, {"time_s": -np.arange(200)}, "bad_time"),
        (WALK / 9.81, {"rate_hz": 50}, "implausible_units"),
        (WALK * [1, 1, 1, 57, 57, 57], {"rate_hz": 50}, "implausible_units"),
        (WALK[:, :3], {"rate_hz": 50}, "wrong_sensors"),
    ],
)
def test_bad_samples_are_refused_and_leave_no_trace(model, chunk, timing, code):
    recognizer = Recognizer(model)
    with pytest.raises(InputError) as refusal:
        recognizer.push(chunk, **timing)
    assert refusal.value.code == code
    assert recognizer.push(WALK, rate_hz=50) == Recognizer(model).push(WALK, rate_hz=50)


def test_times_in_milliseconds_are_refused_rather_than_never_answered(model):
    with pytest.raises(InputError, match="seconds"):
        Recognizer(model).push(WALK, time_s=20 * np.arange(len(WALK)))


def test_a_model_without_gravity_refuses_data_with_it():
    with pytest.raises(InputError, match="gravity"):
        Recognizer(sensors="linear").push(motion("sitting", 4)[:, :3], rate_hz=50)


@pytest.mark.parametrize("sensors", ["accel+gyro", "accel", "linear"])
def test_the_starter_answers_in_every_profile(sensors):
    samples = motion("sitting", 6)[:, : 6 if sensors == "accel+gyro" else 3]
    samples = samples - samples.mean(axis=0) * (sensors == "linear")
    results = Recognizer(sensors=sensors).push(samples, rate_hz=50)
    assert [result.context for result in results] == ["still"] * 3
