"""Windows as a recurrent module meets them: one after another, with changes of activity."""

import numpy as np

from actiserv_core.arrays import Floats, Ints
from actiserv_core.papers.rfis.module import Mapping
from actiserv_learning.examples import Examples, groups_of

SLICE = 16


def shuffled_slices(examples: Examples, rng: np.random.Generator, *, length: int = SLICE) -> Ints:
    """An order of the rows: short slices of one wearer's activity, shuffled as in the paper."""
    group = groups_of(examples.wearer, examples.activity)
    slices = [
        rows[start : start + length]
        for rows in (np.flatnonzero(group == number) for number in range(group.max() + 1))
        for start in range(0, len(rows), length)
    ]
    return np.concatenate([slices[index] for index in rng.permutation(len(slices))])


def recur(mapping: Mapping, features: Floats, *, steps: int = 40) -> Floats:
    """The outputs (..., n), each fed back. Stretches of `steps` windows run side by side."""
    lanes = np.resize(features, (-(-len(features) // steps), steps, features.shape[1]))
    outputs = [mapping(np.pad(lanes[:, 0], [(0, 0), (0, 1)]))]
    for step in range(1, min(steps, len(features))):
        now = np.broadcast_to(lanes[:, step], (*outputs[-1].shape, features.shape[1]))
        outputs.append(mapping(np.concatenate([now, outputs[-1][..., None]], axis=-1)))
    stacked = np.stack(outputs, axis=-1)
    return stacked.reshape(*stacked.shape[:-2], -1)[..., : len(features)]
