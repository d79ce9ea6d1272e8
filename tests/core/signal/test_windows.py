import numpy as np
import pytest
from scipy.signal import resample_poly

from actiserv import Recording
from actiserv_core.signal.grid import from_counts, to_counts
from actiserv_core.signal.recording import Span
from actiserv_core.signal.windows import cut_windows
from rig.motion import motion


def tone(hz, rate_hz, seconds=6):
    wave = np.sin(2 * np.pi * hz * np.arange(seconds * rate_hz) / rate_hz)
    return Recording.from_samples(np.outer(wave, [5, 0, 0]), rate_hz=rate_hz)


def amplitude(recording):
    return from_counts(cut_windows(recording).counts[-1])[:, 0].std() * np.sqrt(2) / 5


def test_fifty_hertz_passes_unchanged_in_windows_that_overlap_by_half():
    samples = motion("walking", 5.12)
    windows = cut_windows(Recording.from_samples(samples, rate_hz=50))
    assert windows.start_s.tolist() == [0, 1.28, 2.56]
    for window, start in zip(windows.counts, (0, 64, 128), strict=True):
        np.testing.assert_array_equal(window, to_counts(samples[start : start + 128]))


@pytest.mark.parametrize("rate_hz", [10, 20, 25, 60, 100, 104, 400, 1600])
def test_a_gait_keeps_its_size_at_any_rate(rate_hz):
    assert amplitude(tone(1.5625, rate_hz)) == pytest.approx(1, abs=0.09 if rate_hz < 20 else 0.03)


@pytest.mark.parametrize(("hz", "rate_hz"), [(48, 100), (35, 100), (52, 200), (98, 416), (31, 64)])
def test_vibration_does_not_alias_into_a_gait(hz, rate_hz):
    assert amplitude(tone(hz, rate_hz)) < 0.02


def test_decimation_agrees_with_scipy_but_for_its_delay():
    samples = resample_poly(motion("running", 8, rate_hz=25), 4, 1, padtype="mean")
    ours = from_counts(cut_windows(Recording.from_samples(samples, rate_hz=100)).counts[2])
    np.testing.assert_allclose(ours, resample_poly(samples, 1, 2)[122:250], atol=0.05)


def test_no_window_spans_a_gap_and_each_stretch_counts_from_its_first_sample():
    time_s = 1.7e9 + np.r_[np.arange(200), 505 + np.arange(200)] / 50
    windows = cut_windows(Recording.from_samples(motion("walking", 8), time_s=time_s))
    assert windows.start_s == pytest.approx([0, 1.28, 10.1, 11.38])
    assert windows.first.tolist() == [True, False, True, False]


def test_a_window_is_labelled_only_if_one_activity_covers_it():
    windows = cut_windows(Recording.from_samples(motion("walking", 9), rate_hz=50))
    spans = [Span("a", 0, 3.84), Span("b", 3.84, 9), Span("c", 6.4, 9)]
    assert windows.labels(spans).tolist() == ["a", "a", "", "b", "b", ""]
