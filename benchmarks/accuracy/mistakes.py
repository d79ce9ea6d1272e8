"""Wrong labels from a wearer and in the community, and a wearer who is merely unusual."""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from actiserv import Recording
from actiserv_learning.evaluation.protocol import Answers, HeldOut, try_wearer
from actiserv_learning.examples import Examples, groups_of
from actiserv_readers.study import Entry
from benchmarks.accuracy.devices import turned
from benchmarks.accuracy.folds import Fold, percent

_MISLABELLED_SHARE = 0.2
_UNUSUAL_TURN = Rotation.from_euler("z", 90, degrees=True)
_UNUSUAL_PACE = 0.7


def measure(folds: list[Fold]) -> dict[str, float | str]:
    return {
        "base, with right labels": percent(fold.answers(fold.trained.base) for fold in folds),
        "released, with walking and sitting swapped": with_swapped_enrolment(folds),
        "base, a fifth of the wearers all wrong": with_wrong_community(folds, whole_wearers=True),
        "base, a fifth of the labels wrong": with_wrong_community(folds, whole_wearers=False),
        "an unusual wearer: base → released": "{:.1f} → {:.1f}".format(*unusual_wearers(folds)),
    }


def with_swapped_enrolment(folds: list[Fold]) -> float:
    return percent(
        _released(fold, wearer, swapped(wearer.enrolments[60]))
        for fold in folds
        for wearer in fold.held_out
    )


def with_wrong_community(folds: list[Fold], *, whole_wearers: bool) -> float:
    return percent(
        fold.answers(fold.train(_mislabelled(fold, whole_wearers=whole_wearers)).model)
        for fold in folds
    )


def unusual_wearers(folds: list[Fold]) -> tuple[float, float]:
    """They wear the device sideways and move at 70% of the pace, at enrolment and later."""
    wearers = [(fold, wearer) for fold in folds for wearer in _unusual(fold)]
    return (
        percent(wearer.answers(fold.trained.base) for fold, wearer in wearers),
        percent(_released(fold, wearer, wearer.enrolments[60]) for fold, wearer in wearers),
    )


def _released(fold: Fold, wearer: HeldOut, own: Examples) -> Answers:
    return try_wearer(fold.trained, replace(wearer, enrolments={60: own}), fold.rng())[-1].answers


def swapped(own: Examples) -> Examples:
    other = {"walking": "sitting", "sitting": "walking"}
    return replace(own, activity=np.array([other.get(name, name) for name in own.activity]))


def _mislabelled(fold: Fold, *, whole_wearers: bool) -> Examples:
    """A wrong label gives all of one activity in one recording the name of another, at random."""
    community, rng = fold.community, fold.rng()
    names = np.array(community.activities)
    label = groups_of(community.recording, community.activity)
    unit = groups_of(community.wearer) if whole_wearers else label
    wrong = rng.permutation(unit.max() + 1) < round(_MISLABELLED_SHARE * (unit.max() + 1))
    shift = rng.integers(1, len(names), label.max() + 1)[label] * wrong[unit]
    numbers = (community.labels(community.activities) + shift) % len(names)
    return replace(community, activity=names[numbers])


def _unusual(fold: Fold) -> list[HeldOut]:
    def slowed(entry: Entry) -> Entry:
        spans = (
            replace(span, start_s=span.start_s / _UNUSUAL_PACE, end_s=span.end_s / _UNUSUAL_PACE)
            for span in entry.spans
        )
        return replace(entry, spans=tuple(spans))

    def load(entry: Entry) -> Recording:
        recording = turned(fold.study.load(real[entry]), _UNUSUAL_TURN)
        return replace(recording, time_s=recording.time_s / _UNUSUAL_PACE)

    real = {slowed(entry): entry for entry in fold.study.entries}
    return fold.held_out_of(replace(fold.study, entries=list(real), load=load))
