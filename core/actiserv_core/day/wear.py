"""When a device was not worn, after Doherty et al., "Large Scale Population Assessment of Physical
Activity Using Wrist Worn Accelerometers": an hour or more in which it never stirs."""

import numpy as np

from actiserv_core.arrays import Bools
from actiserv_core.day.track import EPOCH, HOP_MS, STILL, Rows

UNWORN_HOPS = 60 * 60_000 // HOP_MS
LONGEST_PAUSE_HOPS = 5 * 60_000 // HOP_MS
"""A gap that is no longer does not end a still stretch."""

_JUDGED_HOPS = 2 * EPOCH

REACH_HOPS = UNWORN_HOPS + LONGEST_PAUSE_HOPS + 2 * _JUDGED_HOPS
"""Nothing further from a hop bears on whether it was worn."""


def worn(rows: Rows) -> Bools:
    """A device stirs if an axis has a standard deviation of 15 mg or more within 10.24 s."""
    hops = rows["hop"]
    spell = np.cumsum(np.diff(hops // _JUDGED_HOPS, prepend=hops[:1] // _JUDGED_HOPS) != 0)
    variance = np.bincount(spell, rows["spread"].astype(float) ** 2) / np.bincount(spell)
    still = (variance < STILL**2)[spell] | (rows["spread"] < STILL)
    begins = np.r_[True, (still[1:] != still[:-1]) | (np.diff(hops) > LONGEST_PAUSE_HOPS)]
    firsts, stretch = np.flatnonzero(begins), np.cumsum(begins) - 1
    lengths = hops[np.r_[firsts[1:], len(hops)] - 1] - hops[firsts] + 1
    found: Bools = ~(still & (lengths >= UNWORN_HOPS)[stretch])
    return found
