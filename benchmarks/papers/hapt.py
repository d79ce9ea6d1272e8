"""HAPT as whole recordings, its splits, and how a model is scored on it."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from actiserv import Model
from actiserv_core.arrays import Bools, Ints
from actiserv_core.model.header import Header
from actiserv_core.model.model import assemble
from actiserv_core.model.recurrence import Recurrence, viterbi
from actiserv_core.signal.windows import cut_windows
from actiserv_learning.checks import decide
from actiserv_learning.examples import Examples, features_of
from actiserv_learning.family import Family
from actiserv_learning.headers import header_for
from actiserv_learning.settings import Settings
from actiserv_readers.study import read_study

TEST_WEARERS = (2, 4, 9, 10, 12, 13, 18, 20, 24)

_RANDOM_TEST_SHARE = 0.3


class Accuracy(NamedTuple):
    """In percent of the labelled windows."""

    window: float
    live: float
    smoothed: float


@dataclass(frozen=True)
class Split:
    """`test` has every window of its recordings. Those that no label covers have activity ""."""

    fit: Examples
    test: Examples
    seed: int = 0

    @property
    def header(self) -> Header:
        return header_for(self.fit, Settings())

    def rng(self) -> np.random.Generator:
        return np.random.default_rng(self.seed)

    def train(self, family: Family, max_features: int | None = None) -> Model:
        settings, header = Settings(max_features=max_features), self.header
        return assemble(header, family.train(self.fit, header, settings, self.rng()))

    def accuracy(self, model: Model) -> Accuracy:
        return self.accuracy_of(decide(model, self.test).scores)

    def accuracy_of(self, scores: Ints) -> Accuracy:
        """Scores for the test windows, through the chain that a device runs."""
        header, stretches = self.header, [scores[run] for run in self.test.runs()]
        live = np.concatenate([Recurrence(header).follow(part)[0] for part in stretches])
        smoothed = np.concatenate([viterbi(header, part) for part in stretches])
        truth = self.test.labels(header.activities)
        answers = scores.argmax(axis=1), live, smoothed
        return Accuracy(*(percent((answer == truth)[truth >= 0]) for answer in answers))


def read_hapt(path: Path) -> Examples:
    """Wearers are numbered "01" to "30", and a recording's name begins with its visit."""
    study, parts = read_study(path), []
    for entry in study.entries:
        windows = cut_windows(recording := study.load(entry))
        number = int("".join(filter(str.isdigit, entry.wearer)))
        examples = Examples(
            sensors=recording.sensors,
            windows=windows.counts,
            features=features_of(windows.counts, recording.sensors),
            activity=windows.labels(entry.spans),
            wearer=np.full(len(windows), f"{number:02}"),
            recording=np.char.add(
                f"{entry.visit} {entry.file} ", windows.first.cumsum().astype(str)
            ),
            start_s=windows.start_s,
        )
        parts.append(examples)
    return Examples.concat(parts)


def official(hapt: Examples) -> Split:
    return _holding_out(hapt, np.isin(hapt.wearer.astype(int), TEST_WEARERS))


def at_random(hapt: Examples) -> Split:
    """Windows dealt out at random, so that a test window shares samples with training ones."""
    known = labelled(hapt)
    held = np.random.default_rng(0).random(len(known)) < _RANDOM_TEST_SHARE
    return _holding_out(known, held)


def labelled(examples: Examples) -> Examples:
    return examples.take(examples.activity != "")


def percent(right: Bools) -> float:
    return 100 * float(right.mean())


def _holding_out(examples: Examples, held: Bools) -> Split:
    return Split(labelled(examples.take(~held)), examples.take(held))
