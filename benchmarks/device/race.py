"""Every contender learns from the same windows, then decides the same recordings on one core."""

import os
import pickle
import tempfile
import time
from collections import defaultdict
from dataclasses import dataclass, field
from unittest.mock import patch

import click
import numpy as np

from actiserv import Recognizer
from actiserv_core.arrays import Counts, Floats, Ints
from actiserv_core.rules.features import features_of
from actiserv_core.signal.grid import HOP, HOP_S, RATE_HZ, from_counts
from actiserv_core.signal.windows import cut_windows
from actiserv_learning.evaluation.newcomers import first_fold, load_newcomer
from actiserv_learning.examples import Examples
from actiserv_learning.population import train_candidate
from actiserv_learning.settings import Settings
from actiserv_learning.studies import read_examples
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
_SAME_FOREST = "emlearn, the same forest, no features"
_SMALL_FOREST = "emlearn, 20 trees, no features"
_C = {
    "C, as for a big processor": FAST,
    "C, `-O2`": Target(("-O2",)),
    "C, `-Os`": Target(("-Os",)),
}
_COLUMNS = ["", "µs a window", "times faster", "share of a core", "accuracy", "bytes"]
# The Python contenders take turns, so that all meet the same state of the machine.
_TURN_WINDOWS = 50


@dataclass
class _Record:
    seconds: float = 0.0
    answers: list[int] = field(default_factory=list)

    def add(self, answers: Ints | list[int], seconds: float) -> None:
        self.answers += list(answers)
        self.seconds += seconds


class _Race:
    def __init__(self, lessons: Examples, scratch: str) -> None:
        wearers, rng = frozenset(lessons.wearers), np.random.default_rng(0)
        self.model = train_candidate(lessons, wearers, Settings(), rng).model
        labels = lessons.labels(self.model.activities)
        described = np.array([tsfel_features(from_counts(window)) for window in lessons.windows])
        self._forest = fit_forest(described, labels, trees=100)
        self._same = CompiledForest(self._forest, "float", scratch)
        small = fit_forest(lessons.features, labels, trees=20)
        self._small = CompiledForest(small, "int16_t", scratch)
        self._builds = {name: build(self.model, target, scratch) for name, target in _C.items()}
        self._node = UnderNode(self.model, scratch)
        self.sizes = {
            _USUAL: len(pickle.dumps(self._forest)),
            **dict.fromkeys(_SDKS, len(self.model.to_bytes())),
            _NODE: self._node.size_bytes,
            **{name: built.sections()[0] for name, built in self._builds.items()},
            _SAME_FOREST: self._same.flash_bytes,
            _SMALL_FOREST: self._small.flash_bytes,
        }
        self.records: dict[str, _Record] = defaultdict(_Record)

    def run(self, windows: Counts) -> None:
        """The windows of one stretch."""
        samples, described = from_counts(windows), []
        recognizers = {name: Recognizer(self.model) for name in _SDKS}
        for name, recognizer in recognizers.items():
            with patch.dict(os.environ, ACTISERV_ENGINE=_SDKS[name][0]):
                recognizer.push(samples[0, :HOP], rate_hz=RATE_HZ)
        for start in range(0, len(windows), _TURN_WINDOWS):
            described += self._usual(samples[start : start + _TURN_WINDOWS])
            for name, recognizer in recognizers.items():
                self._sdk(name, recognizer, samples[start : start + _TURN_WINDOWS])
        self.records[_NODE].add(*self._node(windows))
        for name, built in self._builds.items():
            _, pushed = built.replay(Script().start(self.model).push(samples_of(windows))).given
            self.records[name].add(pushed.decisions.window, pushed.costs.sum() / 1e9)
        self.records[_SAME_FOREST].add(*self._same(np.array(described)))
        self.records[_SMALL_FOREST].add(*self._small(features_of(windows, self.model.sensors)))

    def _usual(self, windows: Floats) -> list[Floats]:
        start, described, answers = time.process_time(), [], []
        for window in windows:
            described.append(tsfel_features(window))
            answers.append(self._forest.predict(described[-1][None])[0])
        self.records[_USUAL].add(answers, time.process_time() - start)
        return described

    def _sdk(self, name: str, recognizer: Recognizer, windows: Floats) -> None:
        engine, size = _SDKS[name]
        chunks = list(windows[:, HOP:].reshape(-1, size, windows.shape[2]))
        with patch.dict(os.environ, ACTISERV_ENGINE=engine):
            start = time.process_time()
            results = [r for chunk in chunks for r in recognizer.push(chunk, rate_hz=RATE_HZ)]
            seconds = time.process_time() - start
        number = self.model.activities.index
        self.records[name].add([number(result.window_activity) for result in results], seconds)


def table(study: Study, train_windows: int, recordings: int | None) -> Table:
    held_out = first_fold(study)
    examples = read_examples(study, None)
    community = examples.of_wearers(set(study.wearers) - set(held_out))
    visits = [visit for wearer in held_out for visit in load_newcomer(study, wearer).later]
    labels = []
    with tempfile.TemporaryDirectory() as scratch:
        race = _Race(community.sample(train_windows, np.random.default_rng(0)), scratch)
        for visit in visits[:recordings]:
            windows = cut_windows(visit.recording)
            labels += windows.labels(visit.spans).tolist()
            for stretch in np.split(windows.counts, np.flatnonzero(windows.first))[1:]:
                race.run(stretch)
            click.echo(f"{len(labels):,} windows timed", err=True)

    truth, rows = np.array(labels), []
    for name, record in race.records.items():
        each_s = record.seconds / len(truth)
        right = np.array(race.model.activities)[record.answers] == truth
        ratio = race.records[_USUAL].seconds / record.seconds
        figures = [_rounded(each_s * 1e6), _rounded(ratio), f"{_rounded(100 * each_s / HOP_S, 2)}%"]
        rows.append([name, *figures, f"{right[truth != ''].mean():.1%}", f"{race.sizes[name]:,}"])
    return Table("speed", _COLUMNS, rows)


def _rounded(value: float, digits: int = 3) -> str:
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:,.0f}" if rounded >= 100 else np.format_float_positional(rounded, trim="-")
