"""Finds a wearer's recordings whose labels the community's model cannot believe.

A check on the wearer's own held-back data cannot do this: it shares their mistakes. But a wearer
who is merely unusual is the one who gains most from their own data, so disagreeing with the
model is not enough. A label is suspect only if it is also one of these:

- a moving activity recorded at rest, or a posture recorded in vigorous motion;
- half of a swap, where each of two activities looks like the other;
- of or like either activity that such a posture shows to have been mixed up.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from actiserv import Model
from actiserv_workers.learning.checks import decide
from actiserv_workers.learning.contexts import STILL, STILL_BELOW_MS2, merge_postures, motion_ms2
from actiserv_workers.learning.examples import Examples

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
    """One activity in one recording. `agreeing` is the share of it that the base takes for that."""

    suspect: Suspect
    agreeing: float
    telling: bool
    restless_posture: bool
    resting_movement: bool


def audit(own: Examples, base: Model) -> list[Suspect]:
    labels = list(_labels(own.as_profile(base.sensors), base)) if len(own) else []
    impossible = {x.suspect for x in labels if x.restless_posture or x.resting_movement}
    alike = {x.suspect for x in labels if x.telling and x.suspect.share >= _LEAST_ALIKE}
    confusions = {(suspect.activity, suspect.looks_like) for suspect in impossible | alike}
    swapped = {s for s in alike if (s.looks_like, s.activity) in confusions}
    restless = [label.suspect for label in labels if label.restless_posture]
    mixed_up = {name for suspect in restless for name in (suspect.activity, suspect.looks_like)}
    return [
        label.suspect
        for label in labels
        if label.suspect in impossible | swapped
        or (
            label.agreeing <= 1 - _LEAST_ALIKE
            and mixed_up & {label.suspect.activity, label.suspect.looks_like}
        )
    ]


def _labels(own: Examples, base: Model) -> Iterator[_Label]:
    """Those that the base knows, and mostly takes for another activity."""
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
        usual, high = np.quantile(motion[rows], [0.5, 0.9])
        yield _Label(
            Suspect(recording, activity, base.activities[shares.argmax()], float(shares.max())),
            agreeing=shares[label],
            telling=telling,
            restless_posture=elsewhere and contexts[label] == STILL and usual > _VIGOROUS_MS2,
            resting_movement=elsewhere and contexts[label] != STILL and high < STILL_BELOW_MS2,
        )


def without_suspects(own: Examples, suspects: list[Suspect]) -> Examples:
    kept = np.ones(len(own), bool)
    for suspect in suspects:
        kept &= (own.recording != suspect.recording) | (own.activity != suspect.activity)
    return own.take(kept)
