"""A real walk with a phone in a pocket, and the postures that it lets the starter name."""

from functools import cache

import numpy as np

from actiserv_readers.study import read_study
from rig.needs import shared


@cache
def in_a_pocket(activity, seconds):
    """Samples (n, 6) at 50 Hz, all of one wearer."""
    study = read_study(shared("studies/motionsense.zip"), warn=print)
    entry = next(e for e in study.entries if (e.wearer, e.spans[0].activity) == ("w02", activity))
    return study.load(entry).samples[500:][: 50 * seconds]


def walk_stand_sit():
    """The sitting goes on for longer than a pushed message reaches back."""
    bouts = {"walking": 16, "standing": 10, "sitting": 50}
    return np.concatenate([in_a_pocket(*bout) for bout in bouts.items()])
