"""Which context an activity belongs to, going by how much its wearers move."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from actiserv_core.arrays import Bools, Counts, Floats, Names
from actiserv_core.model.header import Header
from actiserv_core.signal.grid import COUNTS_PER_MS2
from actiserv_core.signal.recording import OTHER as OTHER
from actiserv_learning.examples import Examples

STILL, MOVING = "still", "moving"

# Postures stay below 0.3 m/s² on a phone or a watch; typing and writing begin at 0.7.
STILL_BELOW_MS2 = 0.5


def deviation_of(windows: Counts | Floats) -> Floats:
    """Of each window's acceleration, over all three axes."""
    deviation: Floats = np.sqrt(windows[..., :3].var(axis=1, dtype=np.float32).sum(axis=1))
    return deviation


def motion_ms2(examples: Examples) -> Floats:
    return deviation_of(examples.windows) / COUNTS_PER_MS2


def contexts_of(examples: Examples) -> dict[str, str]:
    motion = motion_ms2(examples)
    return {
        name: STILL if np.median(motion[examples.activity == name]) < STILL_BELOW_MS2 else MOVING
        for name in examples.activities
    }


def merge_postures(examples: Examples, *, keep: Collection[str] = ()) -> Examples:
    """Without gravity one posture looks like any other, so all are called "still"."""
    if examples.sensors != "linear":
        return examples
    postures = [a for a, c in contexts_of(examples).items() if c == STILL and a not in keep]
    merged = np.where(np.isin(examples.activity, postures), STILL, examples.activity)
    return replace(examples, activity=merged)


def activities_in(header: Header, context: str) -> list[str]:
    pairs = zip(header.activities, header.contexts, strict=True)
    return [activity for activity, its_context in pairs if its_context == context]


def is_compatible(answers: Names, labels: Names, header: Header) -> Bools:
    """Where an answer does not contradict its label: "still" is true of every posture."""
    postures = activities_in(header, STILL)
    at_rest = np.isin(answers, postures) & np.isin(labels, postures)
    compatible: Bools = (answers == labels) | (at_rest & ((answers == STILL) | (labels == STILL)))
    return compatible
