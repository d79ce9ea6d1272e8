"""The time in which a logger sleeps, because nothing moves. Its wearer may only be sitting."""

import numpy as np

from actiserv_core.day.track import HOPS_PER_DAY, MOVING, Track
from actiserv_core.day.wear import UNWORN_HOPS

# A few bytes of a file can stand for an hour of rows.
MOST_FILLED_HOPS = 40 * HOPS_PER_DAY


def with_idle_time(track: Track) -> Track:
    """Each gap that begins at rest, as more of that rest. An hour of it would not count as worn."""
    missing = np.diff(track.rows["hop"], append=track.rows["hop"][-1:] + 1) - 1
    missing *= (track.rows["spread"] < MOVING) & (missing < UNWORN_HOPS)
    missing *= missing.cumsum() <= MOST_FILLED_HOPS
    counts = missing + 1
    rows = np.repeat(track.rows, counts)
    later = np.arange(len(rows)) - np.repeat(counts.cumsum() - counts, counts)
    rows["hop"] += later
    for name in ("steps", "spread", "enmo"):
        rows[name][later > 0] = 0
    return Track(rows, track.answers)
