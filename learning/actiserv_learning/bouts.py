"""Cuts one wearer's windows into bouts of like motion, and says which bouts are alike.

No label is read. What stays the same from one window to the next, and differs over the day, tells
this wearer's activities apart: Wiskott and Sejnowski, Slow Feature Analysis.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.linalg import eigh
from scipy.spatial.distance import cdist

from actiserv_core.arrays import Floats, Ints
from actiserv_core.model.model import Model
from actiserv_learning.examples import Examples
from actiserv_learning.rules.lessons import rules_of
from actiserv_learning.rules.quantise import standardised

_LONGEST_GAP_S = 5.0
_DIMENSIONS = 24
_RIDGE = 0.04
_RIDGE_PER_FEATURE = 0.15  # over the number of windows: few windows can be told apart by chance
_COST_OF_A_CUT = 150.0
_LONGEST_BOUT = 64
_CORE = 2.0


@dataclass(frozen=True, eq=False)
class Bouts:
    """`of_window` numbers the bouts in order. `apart` (bouts, bouts) is from 0 to 2."""

    of_window: Ints
    apart: Floats

    @property
    def sizes(self) -> Ints:
        return np.bincount(self.of_window)

    def mean(self, values: Floats) -> Floats:
        return means_of(values, self.of_window)

    def likeness(self, width: float) -> Floats:
        """1 for the same motion, and a third for bouts that are `width` apart."""
        likeness: Floats = np.exp(-np.square(self.apart / width))
        return likeness


def find_bouts(examples: Examples) -> Bouts:
    """`examples` holds one or more windows."""
    stretch = stretches_of(examples)
    slow = _slow_features(in_deviations(examples), stretch)
    of_window = cut_into_bouts(slow, stretch, _COST_OF_A_CUT)
    places = means_of(slow, of_window)
    # Motion far from the wearer's mean also varies more, so direction counts for more than length.
    places /= np.sqrt(np.square(places).sum(axis=1, keepdims=True) + _CORE**2)
    return Bouts(of_window, cdist(places, places))


def cut_into_bouts(points: Floats, stretch: Ints, cost_of_a_cut: float) -> Ints:
    """Number the bouts, so that their scatter and the cost of the cuts are least together."""
    starts = np.zeros(len(points), bool)
    for first, end in pairwise([*np.unique(stretch, return_index=True)[1], len(points)]):
        starts[first + _starts(points[first:end], cost_of_a_cut)] = True
    bout: Ints = starts.cumsum() - 1
    return bout


def means_of(values: Floats, bout: Ints) -> Floats:
    """Rows for windows, as rows for bouts."""
    starts = np.unique(bout, return_index=True)[1]
    means: Floats = np.add.reduceat(values, starts) / np.bincount(bout)[:, None]
    return means


def stretches_of(examples: Examples) -> Ints:
    """Number the runs of windows that follow each other in one recording."""
    goes_on = np.abs(np.diff(examples.start_s) - _LONGEST_GAP_S / 2) < _LONGEST_GAP_S / 2
    goes_on &= examples.recording[1:] == examples.recording[:-1]
    goes_on &= examples.wearer[1:] == examples.wearer[:-1]
    return np.concatenate([[0], (~goes_on).cumsum()])[: len(examples)]


def in_deviations(examples: Examples) -> Floats:
    """Features on the starter's scale, which is the same whatever the family and the community."""
    return standardised(rules_of(Model.starter(examples.sensors)).scaling, examples.features)


def _slow_features(features: Floats, stretch: Ints) -> Floats:
    """In units of their deviation within a bout."""
    centred = (features - features.mean(axis=0)).astype(np.float64)
    count, width = centred.shape
    # The next window but one shares no sample. A large step is a change of bout, and is cut down.
    steps = (centred[2:] - centred[:-2])[stretch[2:] == stretch[:-2]]
    within = np.eye(width) * (_RIDGE + _RIDGE_PER_FEATURE * width / count)
    if len(steps):
        lengths = np.linalg.norm(steps, axis=1, keepdims=True) + 1e-9
        steps *= np.minimum(np.median(lengths) / lengths, 1)
        within += steps.T @ steps / (2 * len(steps))
    slowest = [width - _DIMENSIONS, width - 1]
    slow: Floats = centred @ eigh(centred.T @ centred, within, subset_by_index=slowest)[1]
    return slow


def _starts(points: Floats, cost_of_a_cut: float) -> Ints:
    sums = np.concatenate([np.zeros_like(points[:1]), points.cumsum(axis=0)])
    cost, start_of = np.zeros(len(sums)), np.zeros(len(sums), np.int64)
    for end in range(1, len(sums)):
        starts = np.arange(max(end - _LONGEST_BOUT, 0), end)
        costs = cost[starts] - np.square(sums[end] - sums[starts]).sum(axis=1) / (end - starts)
        cost[end], start_of[end] = costs.min() + cost_of_a_cut, starts[costs.argmin()]
    cuts = [len(points)]
    while cuts[-1]:
        cuts.append(int(start_of[cuts[-1]]))
    return np.array(cuts[1:])
