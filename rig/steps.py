"""Recordings whose steps were counted by their owners, and how far a model is from them."""

import csv
import io
import zipfile
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from actiserv import Recording
from actiserv_core.model.decisions import Decider
from actiserv_core.model.model import assemble
from actiserv_core.signal.windows import cut_windows
from actiserv_learning.gravity import without_gravity

OXFORD, PEBBLE = "Oxford-step-counter/DataSet", "google/pebble"


@dataclass(frozen=True)
class Walk:
    """`held_out` recordings had no part in choosing the counter's settings."""

    recording: Recording
    steps: int
    source: str
    held_out: bool


class Errors(NamedTuple):
    oxford_percent: float
    pebble_percent: float
    false_a_minute: float


def read_walks(path):
    walks = []
    with zipfile.ZipFile(path) as archive:
        for number, row in enumerate(csv.DictReader(io.TextIOWrapper(archive.open("steps.csv")))):
            table = np.loadtxt(archive.open(row["file"]), delimiter=",", skiprows=1)
            # Pebble's wearers are not told apart.
            held_out = row["wearer"].endswith("05") if row["source"] == OXFORD else number % 2 == 1
            recording = Recording(table[:, 0], table[:, 1:4])
            walks.append(Walk(recording, int(row["steps"]), row["source"], held_out))
    return walks


def skipping_to(rate_hz, walk):
    """As from a slower sensor with no filter: the first sample of each of its periods."""
    time_s, samples = walk.recording.time_s, walk.recording.samples
    _, kept = np.unique(np.floor(time_s * rate_hz + 1e-6), return_index=True)
    return replace(walk, recording=Recording(time_s[kept], samples[kept]))


def nameless(model):
    """The same model, with names that say nothing of walking."""
    names = tuple(f"activity {number}" for number in range(len(model.activities)))
    return assemble(replace(model.header, activities=names), model.classifier)


def count(model, recording):
    windows = cut_windows(recording)
    stretches = np.split(windows.counts, np.flatnonzero(windows.first))[1:]
    stretches = map(without_gravity, stretches) if model.sensors == "linear" else stretches
    return sum(int(Decider(model)(stretch).steps.sum()) for stretch in stretches)


def errors(walks, model_for):
    """The mean of each walk's error, and steps where there are none. `model_for` takes a source."""
    pairs = [(walk, count(model_for(walk.source), walk.recording)) for walk in walks]

    def percent(source):
        own = [(w, found) for w, found in pairs if w.source == source and w.steps]
        return 100 * float(np.mean([abs(found / walk.steps - 1) for walk, found in own]))

    none = np.array([(found, w.recording.duration_s / 60) for w, found in pairs if not w.steps])
    return Errors(percent(OXFORD), percent(PEBBLE), float(none[:, 0].sum() / none[:, 1].sum()))
