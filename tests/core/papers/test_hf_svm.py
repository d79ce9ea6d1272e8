import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from actiserv_core.papers.hf_svm.classifier import Bits, HfSvmClassifier, Ranges, laplacian
from actiserv_core.papers.hf_svm.features import features_of
from actiserv_core.signal.grid import to_counts
from rig.motion import motion


def test_the_kernel_halves_with_each_unit_of_distance_and_stops_short_of_one():
    distances = np.array([0, 256, 512, 2048, 4096])
    assert laplacian(distances, 0, Bits()).tolist() == [255, 128, 64, 1, 0]
    assert laplacian(distances, -1, Bits()).tolist() == [255, 181, 128, 16, 1]


@given(st.integers(4, 16), st.integers(4, 16), st.integers(-3, 2))
def test_the_kernel_follows_floating_point(kernel_bits, input_bits, log_gamma):
    distances = np.linspace(0, 17 << input_bits, 500).astype(np.int64)
    exact = np.exp2(kernel_bits - 2.0**log_gamma * distances / 2**input_bits)
    rounded = laplacian(distances, log_gamma, Bits(8, kernel_bits, input_bits))
    assert (np.abs(rounded - exact) <= 0.007 * exact + 2).all()


def test_a_machine_sums_signed_weights_times_kernels_and_looks_up_its_chance():
    classifier = HfSvmClassifier(
        Bits(),
        Ranges(np.arange(2), np.zeros(2, int), np.full(2, 256)),
        support=np.array([[0, 0], [128, 128]]),
        labels=np.array([0, 1]),
        weights=np.array([[3, 1], [2, 2]]),
        log_gammas=np.zeros(2, int),
        shifts=np.array([4, 4]),
        tables=np.tile(np.arange(256), (2, 1)),
    )
    origin = np.zeros((1, 2), int)
    assert classifier.outputs(origin).tolist() == [[3 * 255 - 128, -2 * 255 + 2 * 128]]
    chances = (128 + np.array([637 >> 4, -254 >> 4]) + 0.5) / 256
    odds = np.log2(chances / (1 - chances))
    assert classifier.scores(origin)[0] / 256 == pytest.approx(odds, abs=0.03)


def test_integer_features_agree_with_numpy_and_scipy():
    window = to_counts(motion("running", 2.56))[:, :3]
    axes = window.T.astype(float)
    magnitude = np.linalg.norm(axes, axis=0)
    energy = np.abs(np.fft.rfft([*axes, magnitude])[:, 1:25]) ** 2
    shares = energy / energy.sum(axis=1, keepdims=True)
    expected = [
        *axes.mean(axis=1) / 256,
        *np.log2(axes.std(axis=1)),
        *np.corrcoef(axes)[[0, 1, 2], [1, 2, 0]],
        *np.sqrt(shares[:3, :6].sum(axis=1)),
        np.log2(np.abs(axes - axes.mean(axis=1, keepdims=True)).sum(axis=0).mean()),
        stats.entropy(shares[3], base=2),
        shares[3] @ np.arange(1, 25),
        stats.skew(magnitude),
        stats.skew(np.diff(magnitude)),
    ]
    features = features_of(window[None])
    assert features.dtype == np.int64
    assert features[0] / 256 == pytest.approx(expected, abs=0.06)


def test_saturated_samples_overflow_nothing():
    swinging = np.tile(np.int16([[32767], [-32768]]), (1, 64, 3))
    spike = np.zeros_like(swinging)
    spike[0, 5] = 32767
    features = features_of(np.concatenate([swinging, spike, 0 * spike]))
    assert features[0, 3:6] / 256 == pytest.approx([15] * 3, abs=0.02)
    assert features[1, 15] / 256 == pytest.approx(stats.skew(spike[0, :, 0] / 1.0), rel=0.02)
    assert not features[2, [0, 6, 15]].any()
