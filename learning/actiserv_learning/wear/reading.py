"""The likeliest activity of each window of wear, from a model's answers and the wearer's word."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import softmax

from actiserv_core.arrays import Bools, Floats, Ints, Names
from actiserv_core.model.fixed import BIT
from actiserv_core.model.model import Model
from actiserv_learning.bouts import Bouts, find_bouts
from actiserv_learning.checks import decide
from actiserv_learning.contexts import OTHER, STILL
from actiserv_learning.examples import Examples

UNLABELLED = ""
REACH = 0.6
"""How far from a bout the wearer's word on it carries."""

_SAME_MOTION = 0.3
_NEAR = 0.3
_RIDGE = 0.1
_SHORTEST_BOUT = 3
_USES = (0.5, 2.5)
_MOST_RECORDED = 1500
_LIVE_SHARE = 0.25
_CLEAR = 0.55
_UNKNOWN = 0.5


@dataclass(frozen=True, eq=False)
class Reading:
    """One value for each window of `wear`, whose own `activity` is set only at taps.

    `said` marks the bouts of those taps, and `heard` is from 0 to 1: how like anything that the
    wearer labelled the window's bout is. `sound` marks the guesses that are fit to learn from.
    """

    wear: Examples
    bouts: Bouts
    guess: Names
    doubt: Floats
    said: Bools
    heard: Floats
    sound: Bools

    def examples(self, rows: Bools, source: str | Names) -> Examples:
        """These windows under their guesses. Training weighs each `source` like a wearer."""
        guessed = replace(self.wear, activity=self.guess, wearer=np.full(len(self.wear), source))
        return guessed.take(rows)

    @property
    def unsaid(self) -> Bools:
        return self.heard < _NEAR


def read_wear(wear: Examples, recorded: Examples, model: Model) -> Reading:
    """`wear` has one or more windows, and stands in order of the wearer's taps."""
    wear = _with_latest_taps(wear)
    recorded = _latest_of_each(recorded)
    named = np.char.add(np.char.add(recorded.recording, " as "), recorded.activity)
    both = Examples.concat([wear, replace(recorded, recording=named)])
    names = sorted({*model.activities, *both.activities} - {UNLABELLED})
    labels = both.labels(names)
    bouts = _split_between_taps(find_bouts(both), labels)
    told = np.full(len(bouts.sizes), -1)
    told[bouts.of_window[labels >= 0]] = labels[labels >= 0]

    decided = decide(model, both)
    columns = np.searchsorted(names, model.activities)
    chances = np.zeros((len(both), len(names)))
    chances[:, columns] = (1 - _LIVE_SHARE) * softmax(decided.scores * np.log(2) / BIT, axis=1)
    chances[np.arange(len(both)), columns[decided.live]] += _LIVE_SHARE
    beliefs = _pooled(bouts.mean(chances), bouts, told, np.isin(names, [OTHER, STILL]))
    beliefs, heard = _after_labels(beliefs, bouts, told)

    bout = bouts.of_window[: len(wear)]
    unknown = bouts.mean(decided.unknown[:, None] * 1.0)[:, 0] * (1 - heard)
    sure = beliefs.max(axis=1)
    sound = (bouts.sizes >= _SHORTEST_BOUT) & (unknown < _UNKNOWN) & (sure >= _CLEAR)
    count = bout[-1] + 1
    return Reading(
        wear=wear,
        bouts=Bouts(bout, bouts.apart[:count, :count]),
        guess=np.array(names)[beliefs.argmax(axis=1)[bout]],
        doubt=(1 - sure * (1 - unknown / 2))[bout],
        said=told[bout] >= 0,
        heard=heard[bout],
        sound=((told >= 0) | sound)[bout],
    )


def _with_latest_taps(wear: Examples) -> Examples:
    """A window that came twice, with wear and with a correction, gets the last word on it."""
    keys = [row.tobytes() for row in wear.features]
    pairs = zip(keys, wear.activity.tolist(), strict=True)
    latest = {key: activity for key, activity in pairs if activity != UNLABELLED}
    return replace(wear, activity=np.array([latest.get(key, UNLABELLED) for key in keys]))


def _latest_of_each(recorded: Examples) -> Examples:
    """Bouts need neighbouring windows, so long recordings are cut short and not thinned."""
    kept = np.zeros(len(recorded), bool)
    for activity in (activities := recorded.activities):
        rows = np.flatnonzero(recorded.activity == activity)
        kept[rows[-(_MOST_RECORDED // len(activities)) :]] = True
    return recorded.take(kept)


def _split_between_taps(bouts: Bouts, labels: Ints) -> Bouts:
    """Where two labels in one bout differ, it is cut halfway between them."""
    rows = np.flatnonzero(labels >= 0)
    differ = (np.diff(labels[rows]) != 0) & (np.diff(bouts.of_window[rows]) == 0)
    starts = np.diff(bouts.of_window, prepend=-1) > 0
    starts[(rows[:-1] + rows[1:] + 1)[differ] // 2] = True
    was = bouts.of_window[starts]
    return Bouts(starts.cumsum() - 1, bouts.apart[np.ix_(was, was)])


def _pooled(chances: Floats, bouts: Bouts, told: Ints, is_vague: Bools) -> Floats:
    """Bouts of the same motion share their evidence.

    A model that takes several distinct motions for one activity is probably wrong about some, so
    that activity counts for a little less, and one that it gives to none for a little more.
    """
    motions = bouts.sizes / (bouts.likeness(REACH) @ bouts.sizes)
    best = np.where(told[:, None] >= 0, told[:, None] == np.arange(len(is_vague)), chances)
    chances = chances / np.where(is_vague, 1, (motions @ best).clip(*_USES))
    pooled = bouts.likeness(_SAME_MOTION) * bouts.sizes @ _shares(chances)
    return _shares(pooled)


def _after_labels(beliefs: Floats, bouts: Bouts, told: Ints) -> tuple[Floats, Floats]:
    """Kernel regression of the model's errors: each is mended as far as its motion reaches.

    So a like bout with the same wrong answer changes, and one with another answer mostly stays.
    """
    known = np.flatnonzero(told >= 0)
    likeness = bouts.likeness(REACH)[:, known]
    truth = np.eye(beliefs.shape[1])[told[known]]
    weights = np.linalg.solve(likeness[known] + _RIDGE * np.eye(len(known)), truth - beliefs[known])
    mended = beliefs + likeness @ weights
    mended[known] = truth
    return _shares(mended.clip(1e-9)), likeness.max(axis=1, initial=0)


def _shares(weights: Floats) -> Floats:
    shares: Floats = weights / weights.sum(axis=1, keepdims=True)
    return shares
