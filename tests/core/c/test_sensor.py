"""Samples as a sensor gives them, under the sanitizers. FUZZ_ROUNDS=100 runs it for longer."""

import os

import numpy as np
import pytest

from actiserv import Model, Recording
from actiserv_core.signal.grid import GRAVITY_MS2, PROFILES, axes_of, from_counts, to_counts
from actiserv_core.signal.resample import low_pass
from rig.device.reference import assert_same_stream
from rig.device.script import Script
from rig.motion import motion

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "1"))
MODEL = Model.starter()
WALK = to_counts(motion("walking", 12, rate_hz=104))


def hostile_counts(rng, count, axes):
    """Noise, or the square waves at full scale that take the filter's sums furthest."""
    if rng.random() < 0.4:
        return rng.integers(-32768, 32768, (count, axes)).astype(np.int16)
    half_periods = rng.integers(1, max(2, count // 100), axes)
    return np.where(np.arange(count)[:, None] // half_periods % 2, 32767, -32768).astype(np.int16)


def hostile_times_us(rng):
    rate_hz = np.exp(rng.uniform(np.log(2), np.log(5000)))
    steps_us = np.rint(1e6 / rate_hz * rng.uniform(0, 2, int(rate_hz * 9) + 9)).astype(np.int64)
    odd = [0, 1, -1, -(10**7), 999_999, 10**6, 10**6 + 1, 2**32, 2**32 + 20_000]
    steps_us[rng.integers(len(steps_us), size=3)] = rng.choice(odd, 3)
    return np.r_[0, steps_us.cumsum()]


@pytest.mark.parametrize("seed", range(ROUNDS))
def test_any_times_give_numpys_bits(replay, seed):
    rng, script, cases = np.random.default_rng(seed), Script(), []
    for number in range(60):
        model, time_us = Model.starter(PROFILES[number % 3]), hostile_times_us(rng)
        counts = hostile_counts(rng, len(time_us), axes_of(model.sensors))
        script.start(model).sensor(0).push_timed(time_us, counts)
        cases.append((model, Recording(time_us / 1e6, from_counts(counts))))
    results = replay(script)[2::3]
    assert sum(pushed is not None for pushed in results) > 40
    for (model, recording), pushed in zip(cases, results, strict=True):
        assert_same_stream(pushed, model, recording)


@pytest.mark.parametrize("seed", range(ROUNDS))
def test_a_stated_rate_gives_the_bits_of_the_sdks_rate_hz(replay, seed):
    rng, script, cases = np.random.default_rng(seed), Script(), []
    rates = [9500, 12_500, 20_000, 25_600, 50_000, 52_000, 54_687, 54_688, 100_000, 102_400]
    rates += [104_000, 128_000, 150_000, 833_000, 20_000_000, *rng.integers(9500, 3_300_000, 8)]
    for rate_mhz in rates:
        counts = hostile_counts(rng, rate_mhz * 4 // 1000 + 2, 6)
        script.start(MODEL).sensor(rate_mhz).push_sensor(counts)
        cases.append(Recording.from_samples(from_counts(counts), rate_hz=rate_mhz / 1000))
    for recording, pushed in zip(cases, replay(script)[2::3], strict=True):
        assert len(pushed.start_us) == 2
        assert_same_stream(pushed, MODEL, recording)


def test_no_filter_can_overflow():
    for factor in range(2, 65):
        taps = low_pass(factor).astype(np.int64)
        assert 32768 * np.abs(taps).sum() + 2 * taps.sum() < 2**31


@pytest.mark.parametrize(
    ("nano_g", "micro_dps"),
    [(244_000, 70_000), (61_035, 7_634), (-15_625_000, 1), (125_000_000, -125_000_000)],
)
def test_a_sensors_own_counts_are_converted_as_floating_point_would(replay, nano_g, micro_dps):
    scales = np.repeat([nano_g * 1e-9 * GRAVITY_MS2, np.radians(micro_dps * 1e-6)], 3)
    own = np.rint(from_counts(WALK) / scales).clip(-32768, 32767)
    own[100:102] = [[32767], [-32768]]
    *_, pushed = replay(Script().start(MODEL).sensor(104_000, nano_g, micro_dps).push_sensor(own))
    assert_same_stream(pushed, MODEL, Recording.from_samples(own * scales, rate_hz=104))


def test_times_at_the_ends_of_their_range_are_harmless(replay):
    steps_us = np.arange(len(WALK)) * 9615
    early, late = -(2**63) + steps_us, 2**63 - 1 - steps_us[::-1]
    script = Script().start(MODEL).sensor(104_000)
    for time_us in (early, late, early):
        script.push_timed(time_us, WALK)
    _, _, *results = replay(script)
    assert [pushed.start_us[0] for pushed in results] == [early[0], late[0], early[0]]
    assert len({pushed.digests.tobytes() for pushed in results}) == 1


def test_a_reset_starts_afresh_and_the_clock_runs_on(replay):
    script = Script().start(MODEL).sensor(104_000).push_sensor(WALK).reset_sensor()
    _, _, before, after = replay(script.push_sensor(WALK))
    assert (after.start_us - before.start_us == 12_000_000).all()
    np.testing.assert_array_equal(after.decisions.scores, before.decisions.scores)


@pytest.mark.parametrize(
    "settings", [(104,), (9499,), (20_000_001,), (-1,), (50_000, -(2**31)), (50_000, 0, 2**31 - 1)]
)
def test_bad_settings_are_refused_and_give_no_results(replay, settings):
    script = Script().start(MODEL).sensor(*settings).push_sensor(WALK)
    _, refusal, *results = replay(script.push_timed(np.arange(len(WALK)) * 9615, WALK))
    assert (refusal.status, results) == ("bad settings", [None, None])
