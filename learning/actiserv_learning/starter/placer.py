"""Fits the module that says whether a device is on a leg."""

import numpy as np

from actiserv_core.arrays import Bools, Floats
from actiserv_core.rules.features import level_count
from actiserv_core.rules.module import Module
from actiserv_core.rules.scaling import Scaling
from actiserv_learning.contexts import STILL
from actiserv_learning.examples import Examples
from actiserv_learning.feature_names import axis_features, rotation_features
from actiserv_learning.rules.network import Schedule, fit, random_network
from actiserv_learning.rules.quantise import standardised, to_module
from actiserv_learning.starter.labels import LEG_PLACEMENTS, POSTURES
from actiserv_learning.starter.pool import placements_of

_DIMENSIONS = 16
_SCHEDULE = Schedule(steps=12_000, rate=4e-3, noise=0.1)
_TAKEN_OUT_WEIGHT = 0.4  # a lap can be as level as a table, and as quiet


def fit_placer(examples: Examples, scaling: Scaling, rng: np.random.Generator) -> Module:
    levels = np.arange(examples.features.shape[1]) < level_count(examples.sensors)
    reads = (levels | ~axis_features(examples.sensors)) & ~rotation_features(examples.sensors)
    features = standardised(scaling, examples.features).compress(reads, axis=1)
    on_leg, weights = _lessons(examples)
    start = random_network(int(reads.sum()), _DIMENSIONS, 2, rng)
    answers, kept = np.where(on_leg, 0, 1), np.zeros((len(on_leg), 2), bool)
    return to_module(fit(start, features, answers, kept, weights, _SCHEDULE, rng), reads)


def _lessons(examples: Examples) -> tuple[Bools, Floats]:
    """Whether each window is from a leg, and how much it counts.

    At rest and on a ride, the only question is whether the device has left the leg, for a hand or
    a table. A resting wrist cannot teach that, and what shakes a dashboard would shake a pocket.
    """
    placement = placements_of(examples)
    taken_out = np.isin(placement, ["hand", "table"])
    riding = examples.activity == "vehicle"
    on_leg = np.isin(placement, LEG_PLACEMENTS) | (riding & ~taken_out)
    passive = riding | np.isin(examples.activity, [STILL, *POSTURES])
    elsewhere = np.where(passive, _TAKEN_OUT_WEIGHT * taken_out, placement != "unknown")
    return on_leg, np.where(on_leg, 1, elsewhere)
