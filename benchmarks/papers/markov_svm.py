"""The Markov paper's Figure 1, what the chain gains, and its Table 1, a simulation of coupling."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from actiserv_core.arrays import Floats, Ints
from actiserv_core.papers.parts.coupling import COUPLINGS, wins_of
from actiserv_core.papers.parts.memoryless import scores_of
from actiserv_core.papers.parts.pairwise import EPSILON, confidences, coupled_bits
from actiserv_core.signal.grid import HOP
from actiserv_learning.examples import Examples
from actiserv_learning.folds import held_out_folds
from actiserv_learning.papers.parts.curves import CONFIDENCES
from actiserv_learning.papers.parts.inputs import fit_inputs
from actiserv_learning.papers.parts.machines import (
    FOLDS,
    MOST_WINDOWS,
    fit_machines,
    one_against_one,
)
from actiserv_learning.papers.parts.pairwise import fit_curves
from benchmarks.page import Table
from benchmarks.papers.hapt import Split, official

_PUBLISHED_GAIN = {"gaussian": "82 to 92"}
_PUBLISHED_RATES = {  # voting, Hastie-Tibshirani and the closed form; unbiased, then biased
    3: (92, 95, 97, 98, 99, 99),
    4: (87, 93, 93, 92, 95, 98),
    5: (81, 93, 94, 90, 93, 97),
    6: (80, 92, 92, 86, 90, 95),
    8: (79, 94, 94, 82, 88, 94),
    10: (82, 94, 96, 82, 89, 95),
}
_CHOICES = [
    *((confidence, "closed-form") for confidence in CONFIDENCES),
    *(("gaussian", coupling) for coupling in COUPLINGS if coupling != "closed-form"),
]
_SHORT_WINDOW = 20  # 0.4 s
_SHORT_WINDOWS_PER_HOP = 6
_NOISE = 0.1
_TRIALS = 5000
_BATCH = 512


def tables(hapt: Examples) -> Iterator[Table]:
    split = official(hapt)
    yield Table("markov-svm", *_gains(split))
    short = Split(_in_short_windows(split.fit), _in_short_windows(split.test))
    yield Table("markov-svm-short", *_gains(short))
    rng, rows = split.rng(), []
    for classes, published in _PUBLISHED_RATES.items():
        truths = unbiased(classes), biased(classes)
        rates = [rate for truth in truths for rate in detection_rates(truth, rng).values()]
        rows.append([classes, *(f"{a:.0f} ({b})" for a, b in zip(rates, published, strict=True))])
    columns = ["unbiased: voting", "HT", "closed form", "biased: voting", "HT", "closed form"]
    yield Table("coupling", ["classes", *columns], rows)


def unbiased(classes: int) -> Floats:
    """The first class has one and a half times an even share."""
    return np.r_[1.5 / classes, np.full(classes - 1, (1 - 1.5 / classes) / (classes - 1))]


def biased(classes: int) -> Floats:
    """Half the classes share 0.95 in that way, and the others share the rest."""
    likely = -(-classes // 2)
    return np.r_[0.95 * unbiased(likely), np.full(classes - likely, 0.05 / (classes - likely))]


def detection_rates(truth: Floats, rng: np.random.Generator) -> dict[str, float]:
    """How often each coupling finds the first class, in percent. A tie is decided by lot."""
    first, second = np.triu_indices(len(truth), 1)
    noisy = rng.normal(truth[first] / (truth[first] + truth[second]), _NOISE, (_TRIALS, len(first)))
    wins, rates = wins_of(noisy.clip(EPSILON, 1 - EPSILON), len(truth)), {}
    for name, couple in COUPLINGS.items():
        chances = couple(wins)
        leaders = chances == chances.max(axis=1, keepdims=True)
        rates[name] = 100 * float((leaders[:, 0] / leaders.sum(axis=1)).mean())
    return rates


def _gains(split: Split) -> tuple[list[str], list[list[str | float | None]]]:
    """One set of machines serves every confidence and coupling."""
    fit, activities = split.fit.sample(MOST_WINDOWS, rng := split.rng()), split.fit.activities
    inputs = fit_inputs(fit, None, rng)
    tasks = one_against_one(fit.labels(activities), len(activities))
    fitted = fit_machines(inputs.of_features(fit.features), tasks, held_out_folds(fit, FOLDS))
    unseen: Ints = inputs.of_features(split.test.features)
    batches = np.split(unseen, range(_BATCH, len(unseen), _BATCH))
    outputs = np.concatenate([fitted.machines(batch) for batch in batches])
    rows = []
    for confidence, coupling in _CHOICES:
        chances = confidences(outputs, fit_curves(confidence, fitted.held_out, tasks))
        found = split.accuracy_of(scores_of(coupled_bits(chances, len(activities), coupling)))
        published = _PUBLISHED_GAIN.get(confidence) if coupling == "closed-form" else None
        gain = f"{found.smoothed - found.window:+.1f}"
        rows.append([f"{confidence}, {coupling}", published, *found, gain])
    return ["confidence, coupling", "published", "window", "live", "Viterbi", "gain"], rows


def _in_short_windows(examples: Examples) -> Examples:
    """The paper's four features, from 0.4 s windows across the middle hop of each of ours."""
    starts = np.linspace(0, HOP, _SHORT_WINDOWS_PER_HOP, endpoint=False).astype(int)
    samples = (HOP - _SHORT_WINDOW // 2) // 2 + starts[:, None] + np.arange(_SHORT_WINDOW)
    short = examples.windows[:, samples, :3].reshape(-1, _SHORT_WINDOW, 3)
    spread = np.sqrt(short.var(axis=1).sum(axis=1))
    features = np.column_stack([short[:, _SHORT_WINDOW // 2], spread]).astype(np.int16)
    rows = np.repeat(np.arange(len(examples)), _SHORT_WINDOWS_PER_HOP)
    bare = replace(examples, windows=examples.windows[:, :0], features=examples.features[:, :0])
    return replace(bare.take(rows), windows=short, features=features)
