"""A module in floating point: one rectified layer, trained by AdamW.

scikit-learn's perceptron has no dropout or input noise, and both matter for unseen wearers.
"""

from typing import NamedTuple

import numpy as np

from actiserv_core.arrays import Bools, Floats, Ints

_BATCH = 128
_WARM_UP_STEPS = 50
_WEIGHT_DECAY = 0.05
_DROPOUT = 0.1
_LABEL_SMOOTHING = 0.02
_NOISE_POOL = 1024


class Network(NamedTuple):
    """Shapes: (features, dimensions), (dimensions,), (dimensions, answers), (answers,)."""

    projection: Floats
    offsets: Floats
    rules: Floats
    biases: Floats


class Schedule(NamedTuple):
    """`noise` is added to every standardised feature, in deviations.

    `blend` is the alpha of Zhang, Cisse, Dauphin and Lopez-Paz, "mixup: Beyond Empirical Risk
    Minimization": the larger, the more evenly pairs of rows are mixed, with their targets. One
    confident mistake would otherwise undo what the chain has gathered from a whole bout.
    """

    steps: int
    rate: float
    noise: float
    blend: float = 0


def random_network(
    features: int, dimensions: int, answers: int, rng: np.random.Generator
) -> Network:
    return Network(
        projection=rng.standard_normal((features, dimensions)) / np.sqrt(features),
        offsets=np.zeros(dimensions),
        rules=rng.standard_normal((dimensions, answers)) / np.sqrt(dimensions),
        biases=np.zeros(answers),
    )


def fit(
    start: Network,
    features: Floats,
    answers: Ints,
    kept: Bools,
    chances: Floats,
    schedule: Schedule,
    rng: np.random.Generator,
    *,
    teacher: Network | None = None,
) -> Network:
    """Minimise cross-entropy over rows of `features` (n, features) drawn with `chances`.

    A row's `kept` answers keep the chance that `teacher` gives them, and its own gets the rest.
    """
    flat = np.concatenate([part.ravel() for part in start]).astype(np.float32)
    slope, momentum, energy = np.zeros((3, len(flat)), np.float32)
    network, slopes = _views(flat, start), _views(slope, start)
    count, (inputs, dimensions) = len(start.biases), start.projection.shape
    targets = (np.eye(count) * (1 - _LABEL_SMOOTHING) + _LABEL_SMOOTHING / count).astype(np.float32)
    teacher = teacher and Network(*(part.astype(np.float32) for part in teacher))
    # Drawing fresh noise would take longer than the training, so each step takes a slice of a pool.
    noise = schedule.noise * rng.standard_normal((_NOISE_POOL + _BATCH, inputs), np.float32)
    awake = (rng.random((_NOISE_POOL + _BATCH, dimensions)) > _DROPOUT) / np.float32(1 - _DROPOUT)
    batches = rng.choice(len(features), (schedule.steps, _BATCH), p=chances / chances.sum())
    for step, (rows, at) in enumerate(
        zip(batches, rng.integers(_NOISE_POOL, size=len(batches)), strict=True)
    ):
        pool = slice(at, at + _BATCH)
        inputs_now, wanted = features[rows] + noise[pool], targets[answers[rows]]
        if teacher is not None and (taught := kept[rows].any(axis=1)).any():
            held = _chances(teacher, inputs_now[taught], awake[pool][taught]) * kept[rows[taught]]
            wanted[taught] = held + wanted[taught] * (1 - held.sum(axis=1, keepdims=True))
        if schedule.blend:
            shares = rng.beta(schedule.blend, schedule.blend, (_BATCH, 1)).astype(np.float32)
            inputs_now += shares * (inputs_now[::-1] - inputs_now)
            wanted += shares * (wanted[::-1] - wanted)
        _backpropagate(network, inputs_now, wanted, awake[pool], slopes)
        rate = schedule.rate * min(1, (step + 1) / _WARM_UP_STEPS) * (1 - step / schedule.steps)
        momentum += 0.1 * (slope - momentum)
        energy += 0.01 * (slope * slope - energy)
        flat *= 1 - rate * _WEIGHT_DECAY
        flat -= rate * (1 - 0.99 ** (step + 1)) ** 0.5 * momentum / (np.sqrt(energy) + 1e-8)
    return network


def _backpropagate(
    network: Network, inputs: Floats, targets: Floats, awake: Floats, slopes: Network
) -> None:
    sums = inputs @ network.projection + network.offsets
    gates = (sums > 0) * awake
    hidden = sums * gates
    errors = (_softmax(hidden @ network.rules + network.biases) - targets) / len(inputs)
    hidden_errors = errors @ network.rules.T * gates
    np.matmul(inputs.T, hidden_errors, out=slopes.projection)
    np.matmul(hidden.T, errors, out=slopes.rules)
    hidden_errors.sum(axis=0, out=slopes.offsets)
    errors.sum(axis=0, out=slopes.biases)


def _chances(network: Network, inputs: Floats, awake: Floats) -> Floats:
    """With the pupil's own dropout, so that a pupil who agrees is not moved at all."""
    hidden = np.maximum(inputs @ network.projection + network.offsets, 0) * awake
    return _softmax(hidden @ network.rules + network.biases)


def _softmax(logits: Floats) -> Floats:
    odds = np.exp(logits - logits.max(axis=1, keepdims=True))
    chances: Floats = odds / odds.sum(axis=1, keepdims=True)
    return chances


def _views(flat: Floats, like: Network) -> Network:
    parts = np.split(flat, np.cumsum([part.size for part in like])[:-1])
    return Network(*(part.reshape(old.shape) for part, old in zip(parts, like, strict=True)))
