"""Finds a wearer's labels, and parts of labels, that the community's model cannot believe.

A check on the wearer's own held-back data cannot do this: it shares their mistakes. But a wearer
who is merely unusual is the one who gains most from their own data, so disagreeing with the
model is not enough. A label is suspect only if it is also one of these:

- quite another motion than the rest of its label, which then loses only that part;
- a moving activity recorded at rest, or a posture recorded in vigorous motion;
- half of a swap, where each of two activities looks like the other;
- half of a swap with a posture that is mostly in motion, where a weaker likeness is enough.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from actiserv_core.arrays import Bools
from actiserv_core.model.model import Model
from actiserv_core.signal.grid import WINDOW_S
from actiserv_learning.checks import decide
from actiserv_learning.contexts import (
    OTHER,
    STILL,
    STILL_BELOW_MS2,
    is_compatible,
    merge_postures,
    motion_ms2,
)
from actiserv_learning.examples import Examples
from actiserv_learning.stray_parts import stray_parts

_FEWEST_WINDOWS = 3
_LEAST_ALIKE = 0.8
_VIGOROUS_MS2 = 2.0


@dataclass(frozen=True)
class Suspect:
    """`share` of the windows labelled `activity` in `recording` are in doubt, and look like
    `looks_like`. They lie within `spans`, in seconds; with none, all of the label is meant.
    """

    recording: str
    activity: str
    looks_like: str
    share: float
    spans: tuple[tuple[float, float], ...] = ()

    def covers(self, examples: Examples) -> Bools:
        start_s, end_s = examples.start_s + 0.01, examples.start_s + WINDOW_S - 0.01
        inside = [(first_s <= start_s) & (end_s <= last_s) for first_s, last_s in self.spans]
        labelled = (examples.recording == self.recording) & (examples.activity == self.activity)
        covered: Bools = labelled & (np.any(inside, axis=0) if inside else True)
        return covered


class _Label(NamedTuple):
    """One activity in one recording, which the base mostly takes for another."""

    suspect: Suspect
    disbelieved: bool
    alike: bool
    impossible: bool
    restless_posture: bool


def audit(own: Examples, base: Model) -> list[Suspect]:
    own = own.as_profile(base.sensors)
    parts = list(_stray_parts(own, base)) if len(own) else []
    rest = without_suspects(own, parts)
    whole = _wrong_labels(rest, base) if len(rest) else []
    named = {(suspect.recording, suspect.activity) for suspect in whole}
    return whole + [part for part in parts if (part.recording, part.activity) not in named]


def _stray_parts(own: Examples, base: Model) -> Iterator[Suspect]:
    answers = np.array(base.activities)[decide(base, own).window]
    named = merge_postures(own, keep=base.activities).activity
    beyond_judgement = ~np.isin(named, base.activities)
    stray = stray_parts(own, beyond_judgement | is_compatible(answers, named, base.header))
    pairs = zip(own.recording[stray].tolist(), own.activity[stray].tolist(), strict=True)
    for recording, activity in sorted(set(pairs)):
        rows = (own.recording == recording) & (own.activity == activity)
        wrong, start_s = stray[rows], own.start_s[rows]
        others = Counter(name for name in answers[rows][wrong].tolist() if name != activity)
        edges = np.flatnonzero(np.diff(wrong, prepend=False, append=False)).reshape(-1, 2)
        spans = [(start_s[first], start_s[end - 1] + WINDOW_S) for first, end in edges]
        yield Suspect(
            recording,
            activity,
            looks_like=max(others, key=others.__getitem__, default=OTHER),
            share=float(wrong.mean()),
            spans=() if wrong.all() else tuple(map(tuple, np.round(spans, 2).tolist())),
        )


def _wrong_labels(own: Examples, base: Model) -> list[Suspect]:
    labels = list(_labels(own, base))
    confusions = {(x.suspect.activity, x.suspect.looks_like) for x in labels if x.alike}
    mixed_up = {
        name
        for posture, other in product(labels, repeat=2)
        if posture.restless_posture and _might_be_swapped(posture.suspect, other)
        for name in (posture.suspect.activity, other.suspect.activity)
    }
    return [
        label.suspect
        for label in labels
        if label.impossible
        or (label.alike and (label.suspect.looks_like, label.suspect.activity) in confusions)
        or (label.disbelieved and label.suspect.activity in mixed_up)
    ]


def _might_be_swapped(posture: Suspect, other: _Label) -> bool:
    return other.disbelieved and (
        other.suspect.activity == posture.looks_like or other.suspect.looks_like == posture.activity
    )


def _labels(own: Examples, base: Model) -> Iterator[_Label]:
    decided, motion, contexts = decide(base, own), motion_ms2(own), np.array(base.contexts)
    named = merge_postures(own, keep=base.activities).labels(base.activities)
    pairs = zip(own.recording.tolist(), own.activity.tolist(), strict=True)
    for recording, activity in sorted(set(pairs)):
        rows = (own.recording == recording) & (own.activity == activity)
        label = named[rows][0]
        shares = np.bincount(decided.window[rows], minlength=len(contexts)) / rows.sum()
        if label < 0 or activity == OTHER or shares.argmax() == label:
            continue
        telling = rows.sum() >= _FEWEST_WINDOWS
        elsewhere = telling and shares[contexts != contexts[label]].sum() >= _LEAST_ALIKE
        low, usual, high = np.quantile(motion[rows], [0.1, 0.5, 0.9])
        is_posture = contexts[label] == STILL
        impossible = elsewhere and (low > _VIGOROUS_MS2 if is_posture else high < STILL_BELOW_MS2)
        yield _Label(
            Suspect(recording, activity, base.activities[shares.argmax()], float(shares.max())),
            disbelieved=shares[label] <= 1 - _LEAST_ALIKE,
            alike=impossible or (telling and shares.max() >= _LEAST_ALIKE),
            impossible=impossible,
            restless_posture=elsewhere and is_posture and usual > _VIGOROUS_MS2,
        )


def without_suspects(own: Examples, suspects: list[Suspect]) -> Examples:
    kept = np.ones(len(own), bool)
    for suspect in suspects:
        kept &= ~suspect.covers(own)
    return own.take(kept)
