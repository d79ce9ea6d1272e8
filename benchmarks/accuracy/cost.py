"""Bytes, and seconds of one core, on the first fold."""

import pickle
import time
from collections.abc import Callable

import numpy as np
from sklearn.ensemble import RandomForestClassifier

from actiserv import Model
from actiserv_core.model.decisions import Decider
from actiserv_learning.contexts import MOVING, STILL, activities_in
from actiserv_learning.evaluation.protocol import train_community
from actiserv_learning.examples import Examples
from actiserv_learning.offline import Trained
from actiserv_learning.settings import Settings
from benchmarks.accuracy.folds import Fold


def measure(folds: list[Fold]) -> dict[str, float | str]:
    fold, forest = folds[0], RandomForestClassifier(random_state=0)
    community = fold.community
    ours_s = _seconds(lambda: fold.train(community))
    forest_s = _seconds(lambda: forest.fit(community.features, community.activity))
    trained = train_community(community, Settings(), fold.rng())
    waits_s = np.max([_waits_s(trained, w.enrolments[60]) for w in fold.held_out], axis=0)
    still_s, moving_s = (_window_s(trained.base, trained.community, c) for c in (STILL, MOVING))
    return {
        "a base set, KiB": len(trained.base.to_bytes()) / 1024,
        "the forest as a pickle, KiB": f"{len(pickle.dumps(forest)) / 1024:,.0f}",
        "training a base set, s": ours_s,
        "as a share of the forest's time": f"{ours_s / forest_s:.2f}",
        "selection, slowest wearer, s": f"{waits_s[0]:.2f}",
        "all three stages, slowest wearer, s": float(waits_s[-1]),
        "a still window's time, as a share of a moving one's": f"{still_s / moving_s:.2f}",
    }


def _seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def _waits_s(trained: Trained, own: Examples) -> list[float]:
    start = time.process_time()
    return [time.process_time() - start for _ in trained.personalize(own, np.random.default_rng(0))]


def _window_s(model: Model, examples: Examples, context: str) -> float:
    members = activities_in(model.header, context)
    windows, decide = examples.windows[np.isin(examples.activity, members)], Decider(model)
    return _seconds(lambda: [decide(window[None]) for window in windows]) / len(windows)
