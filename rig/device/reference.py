"""What numpy makes of the same counts, and the comparison."""

import os
from unittest.mock import patch

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from actiserv_core.model.decisions import Decider, Decisions, joined
from actiserv_core.rules.features import features_of
from actiserv_core.signal.grid import HOP, WINDOW, axes_of
from actiserv_core.signal.windows import cut_windows
from rig.device.script import digests_of


def in_numpy():
    return patch.dict(os.environ, ACTISERV_ENGINE="numpy")


def windows_of(counts):
    return sliding_window_view(counts, WINDOW, axis=0)[::HOP].swapaxes(1, 2)


def assert_same(pushed, model, counts):
    """Every score and decision, and every feature that a module reads, for a new stretch."""
    windows = windows_of(counts[:, : axes_of(model.sensors)])
    read = np.any([module.reads for module in model.classifier.modules], axis=0)
    with in_numpy():
        features, expected = features_of(windows, model.sensors), Decider(model)(windows)
    np.testing.assert_array_equal(pushed.features[:, read], features[:, read], "features")
    for name, ours, theirs in zip(Decisions._fields, pushed.decisions, expected, strict=True):
        np.testing.assert_array_equal(ours, theirs, name)


def assert_same_stream(pushed, model, recording):
    """The windows' times and counts, and every decision, for a stream that may have gaps."""
    with in_numpy():
        windows = cut_windows(recording)
        stretches = np.split(windows.counts, np.flatnonzero(windows.first))[1:]
        parts = [Decider(model)(stretch) for stretch in stretches]
    if pushed is None or not parts:
        assert (pushed, parts) == (None, [])
        return
    np.testing.assert_array_equal(pushed.start_us / 1e6, windows.start_s, "starts")
    np.testing.assert_array_equal(pushed.digests, digests_of(windows.counts), "windows")
    for name, ours, theirs in zip(Decisions._fields, pushed.decisions, joined(parts), strict=True):
        np.testing.assert_array_equal(ours, theirs, name)
