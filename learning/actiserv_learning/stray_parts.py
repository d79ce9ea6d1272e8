"""Finds the part of a label that is another activity, such as the wait before a walk.

A judge's doubt is not enough, since an unusual wearer has the most to gain. The part must also be
quite another motion than the rest of the same label.
"""

import numpy as np
from scipy.spatial.distance import cdist

from actiserv_core.arrays import Bools
from actiserv_learning.bouts import cut_into_bouts, in_deviations, means_of, stretches_of
from actiserv_learning.contexts import OTHER, STILL_BELOW_MS2, motion_ms2
from actiserv_learning.examples import Examples, groups_of

_FEWEST_WINDOWS = 3
_LEAST_SHARE = 0.05
_COST_OF_A_CUT = 2.0
_BELIEVED, _DISBELIEVED = 0.5, 0.2
_FAR = 1.0  # deviations, in the root of the mean square over all features
_LIVELY_MS2 = 1.5
_MOST_OF_CORE = 0.75
_MIXED_SHARE = 0.2
_MIXED_SHARE_IF_NONE_BELIEVED = 0.55


def stray_parts(examples: Examples, believed: Bools) -> Bools:
    """`believed` marks the windows that a judge takes for their label, or cannot judge."""
    label = groups_of(examples.wearer, examples.recording, examples.activity)
    doubted = np.bincount(label, ~believed & (examples.activity != OTHER))
    stray = np.zeros(len(examples), bool)
    for number in np.flatnonzero(doubted >= np.bincount(label) * _LEAST_SHARE):
        if doubted[number] >= _FEWEST_WINDOWS:
            rows = np.flatnonzero(label == number)
            stray[rows] = _within_label(examples.take(rows), believed[rows])
    return stray


def _within_label(examples: Examples, believed: Bools) -> Bools:
    points = in_deviations(examples) / np.sqrt(examples.features.shape[1])
    bout = cut_into_bouts(points, stretches_of(examples), _COST_OF_A_CUT)
    sizes, belief = np.bincount(bout), np.bincount(bout, believed) / np.bincount(bout)
    places = means_of(points, bout)
    apart, telling = cdist(places, places), sizes >= _FEWEST_WINDOWS
    motion = np.exp(means_of(np.log(motion_ms2(examples)[:, None] + 0.01), bout))
    rest_and_motion = (motion < STILL_BELOW_MS2) & (motion.T > _LIVELY_MS2)
    far = (apart > _FAR) | rest_and_motion | rest_and_motion.T
    trusted = telling & (belief >= _BELIEVED)
    core = trusted if trusted.any() else np.arange(len(sizes)) == (apart @ sizes).argmin()
    stray = (
        telling
        & (belief <= _DISBELIEVED)
        & (far @ (sizes * core) >= _MOST_OF_CORE * sizes[core].sum())
    )
    # Where so much is plainly wrong, the label no longer vouches for what is merely doubtful.
    mixed_share = _MIXED_SHARE if trusted.any() else _MIXED_SHARE_IF_NONE_BELIEVED
    if sizes[stray].sum() >= mixed_share * len(examples):
        return ~(trusted[bout] & believed)
    beside = np.convolve(np.pad(stray, 1), [1, 1, 1], "valid") > 0
    wrong: Bools = (stray | (beside & ~telling))[bout]
    return wrong
