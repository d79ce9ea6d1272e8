"""Untuned peers on the same folds. Trees read our features, and get our Markov chain."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np
from aeon.transformations.collection.convolution_based import MiniRocket
from lightgbm import LGBMClassifier
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import RidgeClassifierCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from actiserv_core.arrays import Bools, Floats
from actiserv_core.model.fixed import BIT
from actiserv_core.model.recurrence import Recurrence
from actiserv_learning.examples import Examples
from actiserv_learning.headers import header_for
from actiserv_learning.settings import Settings
from benchmarks.accuracy.folds import Fold

_ROCKET_KERNELS = 2520
_ROCKET_WINDOWS = 8000
_LEAST_CHANCE = 1e-4


def measure(folds: list[Fold]) -> dict[str, float]:
    right: dict[str, list[Bools]] = defaultdict(list)
    for fold in folds:
        header = header_for(fold.community, Settings())
        forest, rocket = _forest(fold.community), _rocket(fold)
        boosted = LGBMClassifier(n_jobs=1, verbose=-1, random_state=0)
        boosted.fit(fold.community.features, fold.community.activity)
        for wearer in fold.held_out:
            later, names = wearer.later, header.activities
            shared = _chances(forest, later, names)
            own = _chances(_forest(wearer.enrolments[60]), later, names)
            for peer, chances in {
                "random forest": shared,
                "LightGBM": _chances(boosted, later, names),
                "MiniRocket": rocket(later),
                "60 s: a forest of own data": own,
                "60 s: the mean of both forests": (shared + own) / 2,
            }.items():
                scores = np.rint(BIT * np.log2(chances + _LEAST_CHANCE)).astype(np.int64)
                live = np.concatenate(
                    [Recurrence(header).follow(scores[r])[0] for r in later.runs()]
                )
                right[peer].append((live == later.labels(names))[later.activity != ""])
    return {peer: 100 * float(np.concatenate(parts).mean()) for peer, parts in right.items()}


def _forest(examples: Examples) -> Any:
    return RandomForestClassifier(random_state=0).fit(examples.features, examples.activity)


def _chances(peer: Any, examples: Examples, names: tuple[str, ...]) -> Floats:
    chances = np.zeros((len(examples), len(names)))
    chances[:, np.searchsorted(names, peer.classes_)] = peer.predict_proba(examples.features)
    return chances


def _rocket(fold: Fold) -> Callable[[Examples], Floats]:
    """It reads the signal, scaled by axis, and gives hard labels, which the chain leaves alone."""
    sample = fold.community.take(fold.rng().permutation(len(fold.community))[:_ROCKET_WINDOWS])
    spread = sample.windows.std(axis=(0, 1), dtype=np.float32)

    def signal(examples: Examples) -> Floats:
        return np.ascontiguousarray((examples.windows / spread).transpose(0, 2, 1))

    kernels = MiniRocket(_ROCKET_KERNELS, random_state=0)
    peer = make_pipeline(kernels, StandardScaler(), RidgeClassifierCV(np.logspace(-3, 3, 10)))
    peer.fit(signal(sample), sample.activity)
    return lambda examples: 1.0 * (peer.predict(signal(examples))[:, None] == peer.classes_)
