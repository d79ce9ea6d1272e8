"""From lessons to a set's parts: a module, and the prototypes."""

import numpy as np

from actiserv_core.arrays import Bools, Ints
from actiserv_core.model.header import Header
from actiserv_core.rules.module import Module
from actiserv_core.rules.scaling import STEPS_PER_DEVIATION
from actiserv_learning.rules import lessons as make
from actiserv_learning.rules.lessons import Lessons
from actiserv_learning.rules.network import Network, Schedule, fit
from actiserv_learning.rules.quantise import to_module


def fit_module(
    start: Network,
    reads: Bools,
    members: Bools,
    lessons: Lessons,
    schedule: Schedule,
    rng: np.random.Generator,
    *,
    teacher: Network | None = None,
) -> Module:
    features = lessons.features.compress(reads, axis=1)
    answers = make.answers_in(members)[lessons.labels]
    kept = lessons.kept_in(members)
    network = fit(start, features, answers, kept, lessons.weights, schedule, rng, teacher=teacher)
    return to_module(network, reads)


def prototypes_of(lessons: Lessons, header: Header) -> Ints:
    weights = (np.arange(len(header.activities))[:, None] == lessons.labels) * lessons.weights
    means = weights.astype(np.float32) @ lessons.features / weights.sum(axis=1, keepdims=True)
    prototypes: Ints = np.rint(means * STEPS_PER_DEVIATION).clip(-127, 127).astype(np.int64)
    return prototypes
