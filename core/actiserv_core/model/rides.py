"""A ride goes on through its stops, although at a red light its rider only sits or stands."""

from collections.abc import Sequence

import numpy as np

from actiserv_core.arrays import Bools, Ints
from actiserv_core.model.fixed import ONE
from actiserv_core.model.header import Header
from actiserv_core.signal.grid import HOP_S
from actiserv_core.signal.recording import OTHER

VEHICLE = "vehicle"

_LONGEST_STOP_S = 120
_SELDOM = ONE // 2048
# Nobody gets off without taking a step.
_ON_BOARD = ("still", "sitting", "standing", "lying", OTHER)


def through_stops(answers: Ints, names: Sequence[str], first: Bools) -> Ints:
    """One answer a hop, as indices into `names`, with each stop counted as part of its ride.

    A stop is no longer than the riding on its two sides, so two jolts of a desk make no ride.
    `first` marks the answers that follow a gap.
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
    is_ride = np.isin(header.activities, [VEHICLE])
    entering = header.transitions[~is_ride][:, is_ride]
    return bool(entering.size and entering.max() <= _SELDOM)
