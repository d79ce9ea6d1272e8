"""The labels that a base was trained without, because they look like another activity."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from actiserv_learning.cleaning import without_mislabelled
from actiserv_learning.contexts import merge_postures
from actiserv_learning.examples import Examples

_MOST_NAMED = 10


@dataclass(frozen=True)
class DroppedLabel:
    file: str
    wearer: str
    activity: str
    windows: int


def dropped_labels(examples: Examples, seed: int) -> list[DroppedLabel]:
    """A round begins by cleaning, so a generator of the same seed makes the same choice."""
    kept = without_mislabelled(merge_postures(examples), np.random.default_rng(seed))
    places = set(_places(kept))
    counts = Counter(
        (file, wearer, activity)
        for (file, wearer, start_s), activity in zip(
            _places(examples), examples.activity.tolist(), strict=True
        )
        if (file, wearer, start_s) not in places
    )
    return [DroppedLabel(*label, windows) for label, windows in counts.items()]


def describe_dropped(dropped: list[DroppedLabel]) -> list[str]:
    told = [
        f"{label.file}: {label.windows:,} windows labelled {label.activity} are left out, since by "
        "the other wearers' data they look like another activity. Check the label."
        for label in dropped[:_MOST_NAMED]
    ]
    if more := len(dropped[_MOST_NAMED:]):
        told.append(f"More labels are left out: {more:,}. With --json, dropped_labels lists all.")
    return told


def _places(examples: Examples) -> list[tuple[str, str, float]]:
    columns = examples.recording, examples.wearer, examples.start_s
    return list(zip(*(column.tolist() for column in columns), strict=True))
