"""Finds a wearer's recordings whose labels the community's model cannot believe.

A check on the wearer's own held-back data cannot do this: it shares their mistakes. But a wearer
who is merely unusual is the one who gains most from their own data, so disagreeing with the
model is not enough. A label is suspect only if it is also one of these:

- a moving activity recorded at rest, or a posture recorded in vigorous motion;
- half of a swap, where each of two activities looks like the other.
"""

from dataclasses import dataclass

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


def audit(own: Examples, base: Model) -> list[Suspect]:
    if not len(own):
        return []
    own = own.as_profile(base.sensors)
    decided, motion = decide(base, own), motion_ms2(own)
    named = merge_postures(own, keep=base.activities).labels(base.activities)
    doubted, impossible = [], set()
    for recording, activity in sorted(
        set(zip(own.recording.tolist(), own.activity.tolist(), strict=True))
    ):
        rows = (own.recording == recording) & (own.activity == activity)
        label = named[rows][0]
        if label < 0 or rows.sum() < _FEWEST_WINDOWS:
            continue
        shares = np.bincount(decided.window[rows], minlength=len(base.activities)) / rows.sum()
        suspect = Suspect(
            recording, activity, base.activities[shares.argmax()], float(shares.max())
        )
        elsewhere = shares[np.array(base.contexts) != base.contexts[label]].sum()
        low, high = np.quantile(motion[rows], [0.1, 0.9])
        is_posture = base.contexts[label] == STILL
        if elsewhere >= _LEAST_ALIKE and (
            low > _VIGOROUS_MS2 if is_posture else high < STILL_BELOW_MS2
        ):
            impossible.add(suspect)
        if shares.argmax() != label and (suspect in impossible or shares.max() >= _LEAST_ALIKE):
            doubted.append(suspect)
    confusions = {(suspect.activity, suspect.looks_like) for suspect in doubted}
    return [s for s in doubted if s in impossible or (s.looks_like, s.activity) in confusions]


def without_suspects(own: Examples, suspects: list[Suspect]) -> Examples:
    kept = np.ones(len(own), bool)
    for suspect in suspects:
        kept &= (own.recording != suspect.recording) | (own.activity != suspect.activity)
    return own.take(kept)
