"""Python over C against Python over numpy."""

import copy
import ctypes
import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from actiserv import Model, Recognizer, Recording
from actiserv_core.model.decisions import Decider
from actiserv_core.model.timeline import classify
from actiserv_core.native import build, calls, library
from actiserv_core.rules.features import features_of
from actiserv_core.signal.grid import PROFILES, axes_of, from_counts
from actiserv_core.signal.windows import cut_windows
from actiserv_readers.study import read_study
from rig import needs
from rig.device.models import extremes, heaviest_model, masked
from rig.device.reference import in_numpy, windows_of
from rig.motion import motion


@pytest.fixture(autouse=True, scope="module")
def _in_c():
    if not library.in_c():
        pytest.skip(f"needs the C runtime, but the engine is {library.engine()}")


def told(results):
    return [(result, result.steps, result.samples.tobytes()) for result in results]


@pytest.mark.parametrize("variant", sorted({"plain", library._variant()}))
@pytest.mark.parametrize("sensors", PROFILES)
def test_extreme_samples_and_models_agree(monkeypatch, variant, sensors):
    loaded = library._declared(ctypes.PyDLL(build.build(variant)))
    monkeypatch.setattr(calls, "runtime", lambda: loaded)
    rng = np.random.default_rng(0)
    counts = extremes(rng, rounds=3)[:, : axes_of(sensors)]
    models = masked(Model.starter(sensors), rng), heaviest_model(sensors)

    def everything():
        windows = cut_windows(Recording.from_samples(from_counts(counts), rate_hz=104)).counts
        windows = np.concatenate([windows, windows_of(counts)])
        decided = [column for model in models for column in Decider(model)(windows)]
        return [windows, features_of(windows, sensors), *decided]

    with in_numpy():
        expected = everything()
    for ours, theirs in zip(everything(), expected, strict=True):
        np.testing.assert_array_equal(ours, theirs)


@pytest.mark.parametrize("name", ["hapt", "motionsense", "wisdm-watch"])
def test_studies_agree_at_any_rate_however_they_are_cut(name):
    study, rng = (
        read_study(needs.shared(f"studies/{name}.zip"), warn=print),
        np.random.default_rng(0),
    )
    for entry, rate_hz in zip(study.entries[::5], (20, 50, 52, 104), strict=False):
        recording = study.load(entry)[:6000]
        time_s = np.arange(recording.time_s[0], recording.time_s[-1], 1 / rate_hz)[: 100 * rate_hz]
        samples = np.array([np.interp(time_s, recording.time_s, x) for x in recording.samples.T]).T
        with in_numpy():
            expected = Recognizer().push(samples, rate_hz=rate_hz)
        recognizer, cuts = Recognizer(), np.sort(rng.integers(len(samples), size=300))
        chunks = np.split(samples, cuts)
        results = [r for chunk in chunks for r in recognizer.push(chunk, rate_hz=rate_hz)]
        assert len(results) > 10
        assert told(results) == told(expected)


@given(seed=st.integers(0, 10_000), epoch_s=st.sampled_from([0, -50.5, 1.8e9]))
def test_uneven_times_gaps_and_repeats_agree_sample_by_sample(seed, epoch_s):
    rng, samples = np.random.default_rng(seed), motion("walking", 16)
    steps_s = rng.uniform(0, rng.choice([0.02, 0.04, 0.15]), len(samples))
    steps_s[rng.integers(300, len(samples), size=4)] = rng.choice([0, 0.99, 1, 1.01, 4295], 4)
    time_s, recognizer, results = epoch_s + steps_s.cumsum(), Recognizer(), []
    with in_numpy():
        expected = Recognizer().push(samples, time_s=time_s)
    for sample, at_s in zip(samples, time_s, strict=True):
        for result in recognizer.push([sample], time_s=[at_s]):
            # It comes with the first sample at or after the window's last point, and no later.
            before_s = time_s[time_s < at_s][-1] - time_s[0]
            assert before_s < result.start_s + 2.54 + 1e-6
            results.append(result)
    assert told(results) == told(expected)


def test_timelines_agree():
    samples = np.concatenate([motion(name, 30) for name in ("sitting", "walking", "running")])
    recording = Recording.from_samples(samples, rate_hz=52)
    with in_numpy():
        expected = classify(Model.starter(), [recording])
    for name, column in vars(classify(Model.starter(), [recording])).items():
        np.testing.assert_array_equal(column, getattr(expected, name), name)


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))])
@pytest.mark.parametrize("at", [30, 1000])
def test_a_copied_recogniser_goes_on_when_the_first_is_gone(clone, at):
    samples, recognizer = motion("walking", 20, rate_hz=104), Recognizer(replace(Model.starter()))
    recognizer.push(samples[:at], rate_hz=104)
    other = clone(recognizer)
    expected = told(recognizer.push(samples[at:], rate_hz=104))
    del recognizer
    assert told(other.push(samples[at:], rate_hz=104)) == expected != []


@pytest.mark.parametrize("shape", [(2, 127, 6), (2, 128, 3), (128, 6)])
def test_windows_of_a_wrong_shape_never_reach_c(shape):
    with pytest.raises(ValueError, match="shape"):
        features_of(np.zeros(shape, np.int16), "accel+gyro")
    with pytest.raises(ValueError, match="shape"):
        Decider(Model.starter())(np.zeros(shape, np.int16))
