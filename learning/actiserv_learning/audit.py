"""Finds a wearer's recordings whose labels the community's model cannot believe.

A check on the wearer's own held-back data cannot do this: it shares their mistakes. But a wearer
who is merely unusual is the one who gains most from their own data, so disagreeing with the
model is not enough. A label is suspect only if it is also one of these:

- a moving activity recorded at rest, or a posture recorded in vigorous motion;
- half of a swap, where each of two activities looks like the other;
- half of a swap with a posture that is mostly in motion, where a weaker likeness is enough.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from actiserv_core.model.model import Model
from actiserv_learning.checks import decide
from actiserv_learning.contexts import STILL, STILL_BELOW_MS2, merge_postures, motion_ms2
from actiserv_learning.examples import Examples

_FEWEST_WINDOWS = 3
_LEAST_ALIKE = 0.8
_VIGOROUS_MS2 = 2.0


@dataclass(frozen=True)
class Suspect:
    """`share` of the windows labelled `activity` in `recording` look like `looks_like`."""

    recording: str
    activity: str
    looks_like: str
    share: float


class _Label(NamedTuple):
    """One activity in one recording, which the base mostly takes for another."""

    suspect: Suspect
    disbelieved: bool
    alike: bool
    impossible: bool
    restless_posture: bool


def audit(own: Examples, base: Model) -> list[Suspect]:
    labels = list(_labels(own.as_profile(base.sensors), base)) if len(own) else []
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
        if label < 0 or shares.argmax() == label:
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
        kept &= (own.recording != suspect.recording) | (own.activity != suspect.activity)
    return own.take(kept)
