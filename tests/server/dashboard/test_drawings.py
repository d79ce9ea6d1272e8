import re
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from actiserv import Recording
from actiserv_core.palette import NO_ACTIVITY
from actiserv_core.signal.recording import Span
from actiserv_server.dashboard import drawings
from rig.motion import motion

COLOURS = {"walking": "#0000ff"}


def strokes(recording, spans=()):
    plot = drawings.magnitude_plot(recording, spans, COLOURS)
    return [(path.get("stroke"), path.get("d")) for path in ElementTree.fromstring(plot)]


def test_a_plot_is_coloured_where_it_is_labelled():
    recording = Recording.from_samples(motion("walking", 40), rate_hz=50)
    drawn = strokes(recording, [Span("walking", 10, 30)])
    assert [colour for colour, _ in drawn] == [NO_ACTIVITY, "#0000ff", NO_ACTIVITY]
    starts = [int(re.match(r"M(\d+)", steps)[1]) for _, steps in drawn]
    assert starts == pytest.approx([0, 225, 675], abs=2)


def test_an_hours_plot_is_small_and_keeps_a_single_jolt():
    samples = np.tile([0, 0, 9.81], (50 * 3600, 1))
    samples[90_001, 2] = 40
    ((_, steps),) = strokes(Recording.from_samples(samples, rate_hz=50))
    assert len(steps) < 15_000
    assert re.findall(r"(\d+) 96V4L", steps) == ["450"]


def test_no_line_crosses_a_gap():
    time_s = np.r_[0:5:0.02, 20:25:0.02]
    ((_, steps),) = strokes(Recording.from_samples(motion("walking", 10), time_s=time_s))
    assert steps.count("M") == 2


@pytest.mark.parametrize(("start_s", "end_s", "jolts"), [(29, 32, ["300"]), (40, 41, [])])
def test_a_zoomed_plot_has_a_jolt_at_its_time(start_s, end_s, jolts):
    samples = np.tile([0, 0, 9.81], (50 * 60, 1))
    samples[50 * 30, 0] = 40
    plot = drawings.axes_plot(Recording.from_samples(samples, rate_hz=50), start_s, end_s)
    assert re.findall(r"(\d+) 4V4L", plot) == jolts


def test_a_masks_cleared_bits_are_drawn_by_rule_and_dimension():
    mask = np.array([[True, True, False], [False, True, True]])
    assert drawings.cleared_cells(mask) == "M2 0h1v1h-1zM0 1h1v1h-1z"


@given(st.lists(st.floats(-1000, 1000), min_size=2, max_size=40))
def test_a_curve_stays_in_its_box_under_labels_that_differ(values):
    curve = drawings.curve_of(values)
    assert all(0 <= float(number) <= 100 for number in re.split("[ ,]", curve.points))
    assert len(set(curve.labels)) == len(curve.labels) >= 2
