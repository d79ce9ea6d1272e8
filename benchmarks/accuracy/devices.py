"""The base model on devices that are worn, built or sampled in another way."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeAlias
from unittest.mock import patch

import numpy as np
from scipy.spatial.transform import Rotation

from actiserv import Recording
from actiserv_core.rules import queue
from actiserv_core.signal.grid import LONGEST_GAP_S, Profile
from actiserv_learning.evaluation.newcomers import fold_of, load_newcomer
from benchmarks.accuracy.folds import Fold, percent

Change: TypeAlias = Callable[[Recording], Recording]

_TURNS = 5


def measure(folds: list[Fold]) -> dict[str, float]:
    rows = {"as worn": percent(fold.answers(fold.trained.base) for fold in folds)}
    rows["asking every module"] = asking_every_module(folds)
    rows["turned at random"] = turned_at_random(folds)
    for title, change in {
        "x and y negated": partial(signed, signs=[-1, -1, 1, -1, -1, 1]),
        "acceleration negated": partial(signed, signs=[-1, -1, -1, 1, 1, 1]),
        "mirrored, as on the other wrist": partial(signed, signs=[-1, 1, 1, 1, -1, -1]),
        **{f"sampled at {hz} Hz": partial(sampled, rate_hz=hz) for hz in (10, 12.5, 20, 100)},
    }.items():
        rows[title] = after(change, folds)
    return rows | {f"`{name}` profile": with_sensors(name, folds) for name in ("accel", "linear")}


def after(change: Change, folds: list[Fold]) -> float:
    scores = []
    for fold in folds:
        for name in fold_of(fold.study.wearers, fold.number):
            wearer = load_newcomer(fold.study, name)
            later = [replace(visit, recording=change(visit.recording)) for visit in wearer.later]
            scores.append(replace(wearer, later=later).score(fold.trained.base))
    right, total = np.sum(scores, axis=0)
    return float(100 * right / total)


def turned_at_random(folds: list[Fold]) -> float:
    """Each recording gets a turn of its own. That makes few turns, so it is repeated."""
    rng = np.random.default_rng(0)

    def change(recording: Recording) -> Recording:
        return turned(recording, Rotation.from_quat(rng.standard_normal(4)))

    return float(np.mean([after(change, folds) for _ in range(_TURNS)]))


def asking_every_module(folds: list[Fold]) -> float:
    bases = [fold.trained.base for fold in folds]
    # Only the numpy reference can be told to.
    with patch.object(queue, "SURE", 1 << 30), patch.dict(os.environ, ACTISERV_ENGINE="numpy"):
        return percent(map(Fold.answers, folds, bases))


def with_sensors(sensors: Profile, folds: list[Fold]) -> float:
    poorer = [replace(fold, community=fold.community.as_profile(sensors)) for fold in folds]
    return percent(fold.answers(fold.train(fold.community).model) for fold in poorer)


def turned(recording: Recording, turn: Rotation) -> Recording:
    samples = recording.samples.reshape(-1, 3) @ turn.as_matrix()
    return replace(recording, samples=samples.reshape(recording.samples.shape))


def signed(recording: Recording, signs: list[int]) -> Recording:
    return replace(recording, samples=recording.samples * signs[: recording.samples.shape[1]])


def sampled(recording: Recording, rate_hz: float) -> Recording:
    """With no filter, as a phone that is asked for a lower rate delivers it."""
    old_s = recording.time_s
    time_s = np.arange(old_s[0], old_s[-1], 1 / rate_hz)
    before = old_s.searchsorted(time_s, side="right") - 1
    time_s = time_s[np.diff(old_s, append=old_s[-1])[before] <= LONGEST_GAP_S]
    samples = np.column_stack([np.interp(time_s, old_s, axis) for axis in recording.samples.T])
    return replace(recording, time_s=time_s, samples=samples)
