"""The offset of counts that a converter gives with no sign, such as 128 for no acceleration."""

import numpy as np

from actiserv_core.arrays import Floats, lengths
from actiserv_core.errors import InputError
from actiserv_core.signal.grid import GRAVITY_MS2
from actiserv_readers.options import Options
from actiserv_readers.sensors.channels import Channel
from actiserv_readers.sensors.evidence import COUNTS_IN_A_G, in_pieces, usable
from actiserv_readers.units import acceleration_ms2

_MIDDLES = [2.0**power for power in range(7, 16)]
_WORST_FIT = 0.09
_FIT_OWED_BY_AN_OFFSET = 0.02


def find_zero(channel: Channel, options: Options) -> float:
    """The middle of the range, if about it gravity has one length in every pose."""
    if options.zero is not None:
        return options.zero
    values = usable(channel.triple.readings)
    if not values.size or values.min() < 0 or not channel.pull.is_whole:
        return 0.0
    mean = values.mean(axis=1)
    if mean.min() < 0.3 * np.linalg.norm(mean) or mean.max() < 30:  # An offset lifts all three.
        return 0.0
    means = in_pieces(values, channel.timebase.rate_hz).mean(axis=2)
    given = [GRAVITY_MS2 / acceleration_ms2(options.units)] if options.units else []
    scales = given or list(COUNTS_IN_A_G.values())
    misfits = {0.0: _misfit(means, scales)} | {
        zero: _misfit(means - zero, [one for one in scales if one <= zero]) + _FIT_OWED_BY_AN_OFFSET
        for zero in _MIDDLES
        if values.max() < 2 * zero and not _is_diagonal(mean - zero)
    }
    zero = min(misfits, key=misfits.__getitem__)
    if misfits[zero] <= _WORST_FIT + _FIT_OWED_BY_AN_OFFSET * bool(zero):
        return zero
    if options.units:
        return 0.0
    raise InputError(
        f"{channel.triple} are never negative, and lie about {mean.mean():.0f}: they seem to be "
        "counts with an offset. Give the count for no acceleration with --zero, and the counts in "
        "a g with --units.",
        code="implausible_units",
    )


def _is_diagonal(mean: Floats) -> bool:
    """What a wrong zero leaves is much the same on all three axes."""
    return bool(abs(mean.sum()) > 0.95 * np.sqrt(3) * np.linalg.norm(mean))


def _misfit(means: Floats, scales: list[float]) -> float:
    pulls = np.maximum(lengths(means), 1e-9)
    return min((float(np.abs(np.log(pulls / scale)).mean()) for scale in scales), default=np.inf)
