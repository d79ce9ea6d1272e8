import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.spatial.transform import Rotation

from actiserv_core.rules.features import describe, features_of
from actiserv_core.signal.grid import PROFILES, axes_of, to_counts
from actiserv_learning.feature_names import feature_names
from rig.motion import motion

_TURNS = 2 * np.pi * 1.2 * np.arange(128) / 50


def named(samples):
    features = features_of(to_counts(samples)[None], "accel+gyro")[0]
    return dict(zip(feature_names("accel+gyro"), features.tolist(), strict=True))


def limp():
    """A gait that swings further one way than the other, as a real thigh does."""
    samples = motion("walking", 2.56)
    samples[:, 3] += 1.5 * np.exp(np.sin(_TURNS))
    return samples


def test_a_phone_flat_on_a_table():
    features = named(np.tile([0, 0, 9.81, 0, 0, 0], (128, 1)))
    assert features["az: mean"] == features["acceleration magnitude: mean"] == 2511
    assert [features[f"direction of up: {axis}"] for axis in "xyz"] == [0, 0, 16383]
    assert {value for name, value in features.items() if "energy" in name or "skew" in name} == {0}


def test_features_agree_with_numpy_and_scipy():
    samples = limp()
    features, gx, ay = named(samples), 1024 * samples[:, 3], 256 * samples[:, 1]
    spectrum = np.abs(np.fft.rfft(stats.zscore(gx) * np.hanning(129)[:-1]))
    expected = {
        "gx: deviation": gx.std(),
        "gx: log deviation": 256 * np.log2(4 * gx.std() + 24),
        "gx: skew": 256 * stats.skew(gx),
        "gx: log kurtosis": 256 * np.log2(256 * stats.kurtosis(gx, fisher=False) + 26),
        "gx: maximum": 128 * stats.zscore(gx).max(),
        "gx: energy from 1.2 to 1.6 Hz": 128 * spectrum[3],
        "ay: correlation with gx": 256 * np.corrcoef(ay, gx)[0, 1],
    }
    for name, value in expected.items():
        assert features[name] == pytest.approx(value, rel=0.02, abs=8), name


@given(st.integers(0, 1000))
def test_only_the_features_of_the_axes_change_when_the_device_is_turned(seed):
    turn = Rotation.from_quat(np.random.default_rng(seed).normal(size=4)).as_matrix()
    before, after = named(limp()), named((limp().reshape(-1, 3) @ turn).reshape(-1, 6))
    for name in before:
        if not name.startswith(("ax", "ay", "az", "gx", "gy", "gz", "direction")):
            assert after[name] == pytest.approx(before[name], rel=0.03, abs=40), name


@pytest.mark.parametrize("sensors", PROFILES)
def test_extremes_fit_int16_and_the_basic_tier_comes_first(sensors):
    rng, shape = np.random.default_rng(0), (40, 128, axes_of(sensors))
    square = np.sign(np.sin(_TURNS * rng.uniform(0.3, 20, (40, 1))))[..., None]
    swings = [rng.choice([-1, 1], shape), square * rng.choice([-1, 0, 1], (40, 1, shape[2]))]
    windows = (32767 * np.concatenate(swings)).astype(np.int16)
    wide, basic = describe(windows, sensors), describe(windows, sensors, gait=False)
    np.testing.assert_array_equal(wide, features_of(windows, sensors))
    np.testing.assert_array_equal(wide[:, : basic.shape[1]], basic)
