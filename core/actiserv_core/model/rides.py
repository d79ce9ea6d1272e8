"""A ride goes on through its stops, although at a red light its rider only sits or stands."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from actiserv_core.arrays import Bools, Ints
from actiserv_core.model.fixed import BIT, ONE
from actiserv_core.model.header import Header
from actiserv_core.model.recurrence import best_path, log_chances, relative_scores
from actiserv_core.signal.grid import HOP_S
from actiserv_core.signal.recording import OTHER

VEHICLE = "vehicle"

_LONGEST_STOP_S = 120
_SELDOM = ONE // 2048
_AT_REST = ("still", "sitting", "standing", "lying")
# Nobody gets off without taking a step.
_ON_BOARD = (*_AT_REST, OTHER)
_STOPPING = ONE >> 4  # the chance of it, and of moving off
# For each window. A stop of two minutes is then as unlikely as the end of a ride and a new one.
_BITS_STOPPED = round(0.18 * BIT)
_BITS_TO_BEGIN = 2 * BIT  # few recordings begin on a ride, and a few odd steps are not one
_NEVER = np.iinfo(np.int16).min


def viterbi_with_stops(header: Header, scores: Ints) -> Ints:
    """As `viterbi`, with one more state: a ride that looks like rest, between two parts of it.

    Spells of riding then pool their evidence, where each alone is too weak to begin a ride.
    """
    vehicle, stop = header.activities.index(VEHICLE), len(header.activities)
    transitions = np.pad(header.transitions, (0, 1))
    transitions[[vehicle, stop], [stop, vehicle]] = _STOPPING
    transitions[stop, stop] = transitions[vehicle, vehicle]
    evidence = relative_scores(scores)
    evidence[0, _rides(header)] -= _BITS_TO_BEGIN
    at_rest = evidence[:, np.isin(header.activities, _AT_REST)]
    stopped = (at_rest - _BITS_STOPPED).max(axis=1, initial=_NEVER)
    stopped[[0, -1]] = _NEVER
    path = best_path(log_chances(transitions), np.c_[evidence, stopped])
    return np.where(path == stop, vehicle, path)


def through_stops(answers: Ints, names: Sequence[str], first: Bools) -> Ints:
    """One answer a hop, as indices into `names`, with each stop counted as part of its ride.

    This is for a device's timeline, which keeps answers and no scores. A stop is no longer than the
    riding on its two sides, so two jolts of a desk make no ride. `first` marks answers after a gap.
    """
    riding = np.isin(names, [VEHICLE])[answers]
    starts = np.flatnonzero(first | np.r_[True, riding[1:] != riding[:-1]])
    hops, unbroken = np.diff(starts, append=len(answers)), ~first[starts]
    is_stop = np.logical_and.reduceat(np.isin(names, _ON_BOARD)[answers], starts)
    is_stop &= unbroken & np.r_[unbroken[1:], False] & (starts > 0)
    is_stop &= hops <= np.minimum(np.roll(hops, 1) + np.roll(hops, -1), _LONGEST_STOP_S / HOP_S)
    return np.where(is_stop.repeat(hops), answers[starts - 1].repeat(hops), answers)


def expects_rides(header: Header) -> bool:
    """Whether its chain makes `vehicle` as hard to enter as the starter's does.

    To a study's set that is an activity like any other, whose bouts may well be short.
    """
    return len(header.activities) > 1 and VEHICLE in compress(header.activities, _rides(header))


def _rides(header: Header) -> Bools:
    """The activities that are seldom entered, from any other."""
    others = ~np.eye(len(header.activities), dtype=bool)
    seldom: Bools = (header.transitions * others).max(axis=0) <= _SELDOM
    return seldom
