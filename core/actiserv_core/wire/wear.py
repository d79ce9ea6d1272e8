"""How much motion goes with a piece of wear, and with a correction."""

import numpy as np

from actiserv_core.arrays import Counts
from actiserv_core.signal.grid import HOP

PIECE_WINDOWS = 15
NEIGHBOURS = 8
"""A correction brings up to so many windows from before it, and as many from after."""


def samples_of(windows: Counts) -> Counts:
    """The samples (n, axes) that consecutive windows (count, 128, axes) were cut from."""
    return np.concatenate([windows[0, :HOP], *windows[:, HOP:]])
