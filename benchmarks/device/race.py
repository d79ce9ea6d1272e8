"""The contenders take turns to decide the same recordings, on one core."""

import os
import tempfile
import time
from collections import defaultdict
from unittest.mock import patch

import numpy as np

from actiserv import Model, Recognizer
from actiserv_core.arrays import Counts
from actiserv_core.rules.features import features_of
from actiserv_core.signal.grid import HOP, HOP_S, RATE_HZ, from_counts
from actiserv_core.signal.windows import cut_windows
from actiserv_readers.study import Study
from benchmarks.device.builds import build
from benchmarks.device.peers import CompiledForest, fit_forest, tsfel_features
from benchmarks.device.under_node import UnderNode
from benchmarks.page import Table
from rig.device.script import Script, samples_of
from rig.device.targets import FAST, Target

_USUAL = "TSFEL and a scikit-learn forest"
_SDKS = {
    "Python, pushes of 64 samples": ("c", HOP),
    "Python, one sample a call": ("c", 1),
    "Python with no compiler, pushes of 64": ("numpy", HOP),
}
_NODE = "JavaScript under Node, pushes of 64"
_C = {
    "C, as for a big processor": FAST,
    "C, `-O2`": Target(("-O2",)),
    "C, `-Os`": Target(("-Os",)),
}
_EMLEARN = "emlearn, 20 trees, no features"
_COLUMNS = ["", "µs a window", "times faster", "share of a core"]
# TSFEL is so slow that it gets only some of each recording's windows.
_USUAL_WINDOWS = 8
_USUAL_LESSONS = 48


class _Race:
    def __init__(self, windows: Counts, labels: np.ndarray, scratch: str) -> None:
        self._model, numbers = Model.starter(), np.unique(labels, return_inverse=True)[1]
        few = _spread(len(windows), _USUAL_LESSONS)
        described = np.array([tsfel_features(from_counts(window)) for window in windows[few]])
        self._forest = fit_forest(described, numbers[few], trees=100)
        small = fit_forest(features_of(windows, self._model.sensors), numbers, trees=20)
        self._emlearn = CompiledForest(small, scratch)
        self._builds = {name: build(self._model, target, scratch) for name, target in _C.items()}
        self._node = UnderNode(self._model, scratch)

    def run(self, windows: Counts) -> dict[str, float]:
        """Each contender's seconds a window, on one stretch."""
        ours = {name: self._sdk(*how, windows) for name, how in _SDKS.items()}
        ours[_NODE] = self._node(windows)
        for name, built in self._builds.items():
            _, pushed = built.replay(Script().start(self._model).push(samples_of(windows))).given
            ours[name] = pushed.decisions.window.tolist(), pushed.costs.sum() / 1e9
        if len({tuple(answers) for answers, _ in ours.values()}) > 1:
            raise AssertionError("The languages disagree.")
        ours[_EMLEARN] = self._emlearn(features_of(windows, self._model.sensors))
        each_s = {name: seconds / len(windows) for name, (_, seconds) in ours.items()}
        return {_USUAL: self._usual(windows[_spread(len(windows), _USUAL_WINDOWS)]), **each_s}

    def _usual(self, windows: Counts) -> float:
        samples, start = from_counts(windows), time.process_time()
        for window in samples:
            self._forest.predict(tsfel_features(window)[None])
        return (time.process_time() - start) / len(windows)

    def _sdk(self, engine: str, size: int, windows: Counts) -> tuple[list[int], float]:
        chunks = list(from_counts(samples_of(windows)).reshape(-1, size, windows.shape[2]))
        with patch.dict(os.environ, ACTISERV_ENGINE=engine):
            recognizer, start = Recognizer(self._model), time.process_time()
            results = [r for chunk in chunks for r in recognizer.push(chunk, rate_hz=RATE_HZ)]
            seconds = time.process_time() - start
        return [self._model.activities.index(r.window_activity) for r in results], seconds


def table(study: Study, recordings: int) -> Table:
    entries = study.entries[:recordings]
    cut = [cut_windows(study.load(entry)) for entry in entries]
    labels = np.concatenate([w.labels(entry.spans) for w, entry in zip(cut, entries, strict=True)])
    times_s = defaultdict(list)
    with tempfile.TemporaryDirectory() as scratch:
        race = _Race(np.concatenate([windows.counts for windows in cut]), labels, scratch)
        for windows in cut:
            stretches = np.split(windows.counts, np.flatnonzero(windows.first))
            for name, seconds in race.run(max(stretches, key=len)).items():
                times_s[name].append(seconds)

    rows = []
    for name, each in times_s.items():
        each_s, ratio = np.median(each), np.median(np.divide(times_s[_USUAL], each))
        share = f"{_rounded(100 * each_s / HOP_S, 2)}%"
        rows.append([name, _rounded(each_s * 1e6), _rounded(ratio), share])
    return Table("speed", _COLUMNS, rows)


def _spread(count: int, wanted: int) -> np.ndarray:
    return np.linspace(0, count - 1, wanted).astype(int)


def _rounded(value: float, digits: int = 3) -> str:
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:,.0f}" if rounded >= 100 else np.format_float_positional(rounded, trim="-")
