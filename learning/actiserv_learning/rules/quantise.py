"""Between a network in floating point and the integer module that a device runs."""

import numpy as np

from actiserv_core.arrays import Bools, Counts, Floats, Ints
from actiserv_core.model.fixed import BIT
from actiserv_core.rules.module import LARGEST_OFFSET, LARGEST_TERM, Module
from actiserv_core.rules.scaling import GAIN_BITS, STEPS_PER_DEVIATION, Scaling
from actiserv_learning.rules.network import Network

# Label smoothing and noise leave a network too modest to move the Markov chain at a real change.
SHARPNESS = 1.4
SCORE_PER_NAT = SHARPNESS * BIT / float(np.log(2))

_INWARD_PER_OUTWARD = 4


def scaling_for(features: Counts) -> Scaling:
    deviations = np.maximum(features.std(axis=0, dtype=np.float32), 1e-3)
    gains = (STEPS_PER_DEVIATION << GAIN_BITS) / deviations
    return Scaling(_whole(features.mean(axis=0), 32767), _whole(gains, 32767))


def standardised(scaling: Scaling, features: Counts) -> Floats:
    """What a module reads, in deviations."""
    standard = np.empty(features.shape, np.float32)
    for start in range(0, len(features), 1024):
        standard[start : start + 1024] = scaling(features[start : start + 1024])
    return standard / STEPS_PER_DEVIATION


def to_module(network: Network, reads: Bools) -> Module:
    """Scale each dimension to fill int8. A rectifier commutes with that, so the rules undo it."""
    largest = np.abs(network.projection).max(axis=0)
    units = 127 * STEPS_PER_DEVIATION / 256 / np.maximum(largest, 0.1)
    return Module(
        reads=reads,
        projection=_whole((network.projection * units * 256 / STEPS_PER_DEVIATION).T, 127),
        offsets=_whole(network.offsets * units * 256 + 128, LARGEST_OFFSET),
        rules=_whole(network.rules.T * SCORE_PER_NAT * 256 / units, LARGEST_TERM),
        biases=_whole(network.biases * SCORE_PER_NAT, 32767),
    )


def to_network(module: Module) -> Network:
    """The inverse, with each dimension scaled to the proportions that training gives it."""
    projection = module.projection.T * STEPS_PER_DEVIATION / 256
    rules = module.rules.T / (SCORE_PER_NAT * 256)
    inward, outward = np.linalg.norm(projection, axis=0), np.linalg.norm(rules, axis=1)
    units = np.sqrt((inward + 1) / (outward + 1e-4) / _INWARD_PER_OUTWARD)
    return Network(
        projection=projection / units,
        offsets=(module.offsets - 128) / 256 / units,
        rules=rules * units[:, None],
        biases=module.biases / SCORE_PER_NAT,
    )


def _whole(values: Floats, limit: int) -> Ints:
    whole: Ints = np.rint(values).clip(-limit, limit).astype(np.int64)
    return whole
