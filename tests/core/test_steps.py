from dataclasses import replace

import numpy as np
import pytest

from actiserv import Model, Recognizer, Recording
from actiserv_core.model.decisions import Decider
from actiserv_core.model.model import assemble
from actiserv_core.signal.grid import to_counts
from rig import needs
from rig.device.models import random_model
from rig.device.reference import in_numpy, windows_of
from rig.pockets import real
from rig.steps import count, errors, nameless, read_walks, skipping_to


def bouncing(pace_hz, seconds=60):
    """One peak a step."""
    wave = np.sin(2 * np.pi * pace_hz * np.arange(50 * seconds) / 50)
    return np.outer(9.81 + pace_hz**2 * wave, [0.6, 0, 0.8])


def answering(name, *others):
    """A model that gives this answer to everything."""
    model = random_model(np.random.default_rng(0), "accel", activities=1 + len(others), modules=1)
    [module] = model.classifier.modules
    biases = np.r_[5000, np.zeros(len(others) + 1, int)]
    modules = (replace(module, rules=0 * module.rules, biases=biases),)
    header = replace(model.header, activities=(name, *others))
    return assemble(header, replace(model.classifier, modules=modules))


@pytest.mark.parametrize("pace_hz", [1.1, 1.5, 1.9, 2.5, 3.2])
def test_an_even_pace_is_counted_but_for_its_ends(pace_hz):
    recording = Recording.from_samples(bouncing(pace_hz, 64), rate_hz=50)
    assert count(answering("walking"), recording) == pytest.approx(63.5 * pace_hz, abs=1)


@pytest.mark.parametrize(
    ("names", "counted"),
    [
        (("walking", "cycling"), True),
        (("dog-walk", "running"), True),
        (("going upstairs", "running"), True),
        (("other", "walking"), True),
        (("gehen", "sitzen"), True),
        (("cycling", "walking"), False),
        (("crunches", "jogging"), False),
        (("ru", "hiking"), False),
    ],
)
def test_the_answers_name_decides_in_both_engines(names, counted):
    model, windows = answering(*names), windows_of(to_counts(bouncing(2)))
    with in_numpy():
        expected = Decider(model)(windows).steps
    np.testing.assert_array_equal(Decider(model)(windows).steps, expected)
    assert expected.sum() == pytest.approx(117 * counted, abs=counted)


def test_uneven_peaks_are_seldom_steps():
    rng = np.random.default_rng(0)
    moments = rng.random(15_000) < 0.03
    jolts = np.convolve(moments, 6 * np.hanning(14), "same")
    recording = Recording.from_samples(np.outer(9.81 + jolts, [0, 0, 1]), rate_hz=50)
    assert count(answering("other", "walking"), recording) < 0.05 * moments.sum()


def test_neither_a_threshold_nor_a_new_model_loses_steps():
    samples = real("w01", "walking", 40)
    every = Recognizer().push(samples, rate_hz=50)
    total = sum(result.steps for result in every)
    assert total > 60

    threshold = every[-1].reliability
    kept = Recognizer(min_reliability=threshold).push(samples, rate_hz=50)
    assert len(kept) < len(every)
    assert sum(result.steps for result in kept) == total

    recognizer, steps = Recognizer(), 0
    for chunk in np.split(samples, 20):
        recognizer.use(Model.starter())
        steps += sum(result.steps for result in recognizer.push(chunk, rate_hz=50))
    assert steps == total


@pytest.fixture(scope="module")
def walks():
    return read_walks(needs.shared("studies/steps.zip"))


# The shipped starter has seen these sources, so one case does without its answers.
# benchmarks/steps.py trains starters that have not.
@pytest.mark.parametrize("case", ["as recorded", "12.5 Hz", "no names", "no gravity"])
def test_real_walks_are_counted_and_little_else(walks, case):
    model = Model.starter("linear" if case == "no gravity" else "accel")
    model = nameless(model) if case == "no names" else model
    walks = [skipping_to(12.5, walk) for walk in walks] if case == "12.5 Hz" else walks
    found = errors(walks, lambda _: model)
    oxford, pebble = (4, 15) if case == "no gravity" else (3, 10)
    assert found.oxford_percent <= oxford
    assert found.pebble_percent <= pebble
    assert found.false_a_minute <= 1
