"""Fits a starter to the pool's examples."""

from dataclasses import replace
from itertools import compress, product

import numpy as np

from actiserv_core.arrays import Bools, Ints
from actiserv_core.model.fixed import BIT
from actiserv_core.model.header import Header
from actiserv_core.model.model import Model, assemble
from actiserv_core.rules.classifier import RulesClassifier
from actiserv_core.rules.features import feature_count, free_level_count
from actiserv_core.rules.module import Module
from actiserv_core.rules.novelty import Novelty
from actiserv_core.signal.grid import Profile
from actiserv_core.signal.recording import OTHER
from actiserv_learning.contexts import MOVING, STILL
from actiserv_learning.examples import Examples
from actiserv_learning.feature_names import axis_features, rotation_features
from actiserv_learning.headers import transitions_for
from actiserv_learning.rules.lessons import as_recorded
from actiserv_learning.rules.modules import fit_module, prototypes_of
from actiserv_learning.rules.network import Schedule, random_network
from actiserv_learning.rules.novelty import fit_novelty
from actiserv_learning.rules.plans import module_numbers
from actiserv_learning.rules.quantise import scaling_for
from actiserv_learning.starter.labels import GAITS, POSTURES, RIDES, STAIRS
from actiserv_learning.starter.placer import fit_placer

_DIMENSIONS = {MOVING: 120, STILL: 40}
_STEPS = {MOVING: 16_000, STILL: 6000}
_RATE = 4e-3
_NOISE = 0.1  # the pool is varied already
# A stranger's windows mislead alike, one after another, so each counts for less than a study's.
_SHARPNESS = 0.45
# A study has as much of the stairs as of walking, and a day has not. A walk that is taken for
# something else loses its steps. A posture is for the remembered placement to name.
_BIAS_BITS = {**dict.fromkeys(STAIRS, -0.45), OTHER: -0.3, **dict.fromkeys(POSTURES, -1.0)}
# Most of a day is rest. Each module's "not mine" leans that way.
_COMPLEMENT_BITS = {MOVING: 0.4, STILL: -0.4}
# Against a study's chain: a ride begins seldom and lasts minutes, and a pick-up takes seconds.
_ENTERING = dict.fromkeys(RIDES, 0.005)
_LEAVING = {**dict.fromkeys(RIDES, 0.2), OTHER: 4.0}
# People walk to the stairs.
_STRAIGHT_TO_STAIRS = 0.02
_KNOWN_SHARE = 0.99


def train_starter(examples: Examples, rng: np.random.Generator) -> Model:
    """Its reliability is not calibrated yet: that takes sources which it has not seen."""
    header, scaling = _header(examples), scaling_for(examples.features)
    # The pool was drawn in the proportions that are wanted.
    lessons = as_recorded(examples, header, scaling)._replace(weights=np.ones(len(examples)))
    module_of, modules = module_numbers(header), []
    for index, context in enumerate(sorted(_DIMENSIONS)):
        members, reads = module_of == index, _reads(examples.sensors, gait=context == MOVING)
        # The corpus carries a device in so few ways that its axes give away a source.
        learns = reads & ~axis_features(examples.sensors)
        start = random_network(int(learns.sum()), _DIMENSIONS[context], members.sum() + 1, rng)
        schedule = Schedule(_STEPS[context], _RATE, _NOISE)
        module = _widened(fit_module(start, learns, members, lessons, schedule, rng), reads)
        bits = [_BIAS_BITS.get(name, 0) for name in compress(header.activities, members)]
        modules.append(_weighed(module, [*bits, _COMPLEMENT_BITS[context]]))
    novelty, prototypes = _novelty(examples, header, rng), prototypes_of(lessons, header)
    parts = scaling, module_of, tuple(modules), novelty, prototypes
    placer = fit_placer(examples, scaling, rng) if set(POSTURES) & set(header.activities) else None
    return assemble(header, RulesClassifier(examples.sensors, *parts, placer=placer))


def _header(examples: Examples) -> Header:
    names = tuple(examples.activities)
    weights = {(a, b): _LEAVING.get(a, 1) * _ENTERING.get(b, 1) for a in names for b in names}
    for pair in product(set(names).difference(GAITS), STAIRS):
        weights[pair] *= _STRAIGHT_TO_STAIRS
    contexts = tuple(STILL if name in (STILL, *POSTURES) else MOVING for name in names)
    return Header(examples.sensors, names, contexts, transitions_for(names, weights))


def _reads(sensors: Profile, *, gait: bool) -> Bools:
    """Much of the corpus has no gyroscope, so rotation only turns the frame of gait."""
    within = np.arange(feature_count(sensors)) < feature_count(sensors, gait=gait)
    return within & ~rotation_features(sensors)


def _widened(module: Module, reads: Bools) -> Module:
    """With weights of zero on more features, which a set that is trained further can learn."""
    projection = np.zeros((len(module.projection), reads.sum()), np.int64)
    projection[:, module.reads[reads]] = module.projection
    return replace(module, reads=reads, projection=projection)


def _weighed(module: Module, bits: list[float]) -> Module:
    def scaled(values: Ints) -> Ints:
        whole: Ints = np.rint(values * _SHARPNESS).astype(np.int64)
        return whole

    shifts = np.rint(np.multiply(bits, BIT)).astype(np.int64)
    return replace(module, rules=scaled(module.rules), biases=scaled(module.biases) + shifts)


def _novelty(examples: Examples, header: Header, rng: np.random.Generator) -> Novelty:
    levels = np.arange(examples.features.shape[1]) < free_level_count(examples.sensors)
    ignored = levels & rotation_features(examples.sensors)
    blind = replace(examples, features=examples.features * ~ignored)
    novelty = fit_novelty(blind, blind, header, rng, known_share=_KNOWN_SHARE)
    return replace(novelty, gains=novelty.gains * ~ignored[levels])
