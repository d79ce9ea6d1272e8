"""The starter: a set from one make of phone in one pocket, made to serve any phone in any."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from actiserv_core.arrays import Bools, Floats
from actiserv_core.model.fixed import BIT
from actiserv_core.model.model import Model, assemble
from actiserv_core.rules.features import feature_count, level_count
from actiserv_core.rules.module import Module
from actiserv_core.signal.grid import Profile, from_counts, to_counts
from actiserv_learning.contexts import STILL, STILL_BELOW_MS2, merge_postures
from actiserv_learning.examples import Examples, features_of
from actiserv_learning.population import train_candidate
from actiserv_learning.rules.family import fit_module
from actiserv_learning.rules.lessons import as_recorded, rules_of
from actiserv_learning.rules.network import Schedule, random_network
from actiserv_learning.settings import Settings

_WINDOWS = 20_000
_WINDOWS_A_PHONE = 4
_AS_RECORDED_SHARE = 0.25
_LEAN_DEGREES = 12
_LOG_VIGOUR = (-0.9, 0.2)
_LOG_SWING = (-0.35, 0.15)
_FIDGETING_MS2 = (0.03, 0.8)
_SOFTEST_SAMPLES = 2.0
_NOISE = np.array([0.04] * 3 + [0.006] * 3)
# A study has as much of the stairs as of walking, and a day has not.
_RARE = ("downstairs", "upstairs")
_RARITY_BITS = 3
_POSTURE_DIMENSIONS = 32
_POSTURE_SCHEDULE = Schedule(steps=2000, rate=4e-3, noise=0.3)


def train_starter(study: Examples, sensors: Profile, rng: np.random.Generator) -> Model:
    examples = _on_other_phones(study.sample(_WINDOWS, rng), rng).as_profile(sensors)
    model = train_candidate(examples, frozenset(examples.wearers), Settings(), rng).model
    classifier = rules_of(model)
    modules = list(classifier.modules)
    still = classifier.module_of[model.contexts.index(STILL)]
    modules[still] = _by_angle(model, merge_postures(examples), classifier.module_of == still, rng)
    penalties = np.isin(model.activities, _RARE) * _RARITY_BITS * BIT
    modules = [
        replace(module, biases=module.biases - np.r_[penalties[classifier.module_of == number], 0])
        for number, module in enumerate(modules)
    ]
    return assemble(model.header, replace(classifier, modules=tuple(modules)))


def _by_angle(model: Model, examples: Examples, members: Bools, rng: np.random.Generator) -> Module:
    """A still module that goes by the thigh's angle, since trembling differs between people."""
    reads = np.arange(feature_count(model.sensors)) < level_count(model.sensors)
    lessons = as_recorded(examples, model.header, rules_of(model).scaling)
    start = random_network(int(reads.sum()), _POSTURE_DIMENSIONS, members.sum() + 1, rng)
    return fit_module(start, reads, members, lessons, _POSTURE_SCHEDULE, rng)


def _on_other_phones(examples: Examples, rng: np.random.Generator) -> Examples:
    groups = np.array_split(examples.windows, -(-len(examples) // _WINDOWS_A_PHONE))
    windows = np.concatenate([to_counts(_other_phone(from_counts(g), rng)) for g in groups])
    return replace(examples, windows=windows, features=features_of(windows, examples.sensors))


def _other_phone(samples: Floats, rng: np.random.Generator) -> Floats:
    """Samples (n, 128, 6) from a looser pocket and a gentler gait, with another sensor's faults."""
    if rng.random() > _AS_RECORDED_SHARE:
        gravity = samples.mean(axis=1, keepdims=True) * [1, 1, 1, 0, 0, 0]
        vigour = _vigour(samples, rng) * np.exp(np.repeat([0, rng.uniform(*_LOG_SWING)], 3))
        soft = gaussian_filter1d(samples - gravity, rng.uniform(0.1, _SOFTEST_SAMPLES), axis=1)
        noise = _NOISE * (rng.normal(size=6) + rng.random() * rng.normal(size=samples.shape))
        samples = gravity * rng.normal(1, 0.03) + soft * vigour + noise
    return _pocketed(samples, rng)


def _vigour(samples: Floats, rng: np.random.Generator) -> float:
    """Some sit restlessly and some stand like statues, so a posture gets any amount of motion."""
    most_ms2 = np.sqrt(samples[..., :3].var(axis=1).sum(axis=1).max())
    if most_ms2 < STILL_BELOW_MS2:
        return float(np.exp(rng.uniform(*np.log(_FIDGETING_MS2))) / max(most_ms2, 0.01))
    return float(np.exp(rng.uniform(*_LOG_VIGOUR)))


def _pocketed(samples: Floats, rng: np.random.Generator) -> Floats:
    """The long side, y, lies roughly along the thigh: either end up, and facing any way."""
    lean_x, lean_z = rng.normal(0, _LEAN_DEGREES, 2)
    angles = [rng.uniform(0, 360), lean_x, lean_z + rng.choice([0, 180])]
    turn = Rotation.from_euler("yxz", angles, degrees=True)
    turned: Floats = turn.apply(samples.reshape(-1, 3)).reshape(samples.shape)
    return turned
