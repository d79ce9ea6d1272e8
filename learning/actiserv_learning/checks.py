"""How well a model does on annotated windows, measured through the device's own code."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from actiserv_core.arrays import Floats
from actiserv_core.model.decisions import Decider, Decisions, joined
from actiserv_core.model.fixed import BIT
from actiserv_core.model.model import Model
from actiserv_core.signal.grid import WINDOW_S
from actiserv_learning.examples import Examples

WORST_LOSS_BITS = 12.0

_CHECK_SHARE = 0.3
_LONGEST_BLOCK = 8
_FEWEST_WINDOWS = 4
_BATCH = 128


@dataclass(frozen=True)
class Check:
    """Accuracy and log-loss of single windows, with every activity counting the same."""

    accuracy: float
    loss_bits: float
    confusion: dict[str, dict[str, int]]

    def beats(self, other: "Check") -> bool:
        """More often right, or as often and clearly surer."""
        if math.isclose(self.accuracy, other.accuracy):
            return self.loss_bits < 0.98 * other.loss_bits
        return self.accuracy > other.accuracy


def decide(model: Model, examples: Examples) -> Decisions:
    """Run one or more windows through the model, each recording as a stretch of its own."""
    parts = []
    for run in examples.runs():
        decider, windows = Decider(model), examples.windows[run]
        parts += [decider(windows[at : at + _BATCH]) for at in range(0, len(windows), _BATCH)]
    return joined(parts)


def check(model: Model, examples: Examples) -> Check:
    decided, weights = decide(model, examples), examples.balance()
    labels = examples.labels(model.activities)
    answers = np.array(model.activities)[decided.window]
    confusion: dict[str, dict[str, int]] = {name: {} for name in examples.activities}
    pairs = Counter(zip(examples.activity.tolist(), answers.tolist(), strict=True))
    for (truth, answer), count in pairs.items():
        confusion[truth][answer] = count
    losses = _losses_bits(decided.scores / BIT)[np.arange(len(labels)), labels]
    return Check(
        accuracy=min(float(weights @ (decided.window == labels)), 1.0),
        loss_bits=float(weights @ np.where(labels < 0, WORST_LOSS_BITS, losses)),
        confusion=confusion,
    )


def _losses_bits(scores_bits: Floats) -> Floats:
    total = logsumexp(scores_bits * np.log(2), axis=1, keepdims=True) / np.log(2)
    losses: Floats = np.minimum(total - scores_bits, WORST_LOSS_BITS)
    return losses


def split_in_blocks(examples: Examples) -> tuple[Examples, Examples]:
    """Windows to fit on and windows to check on, which share no sample.

    Neighbouring windows overlap, so whole blocks of time are held back: every third of each
    activity, from its last. An activity with under 6.4 s of data is only fitted on.
    """
    held = np.zeros(len(examples), bool)
    for activity in examples.activities:
        rows = np.flatnonzero(examples.activity == activity)
        if len(rows) >= _FEWEST_WINDOWS:
            block = min(round(len(rows) * _CHECK_SHARE), _LONGEST_BLOCK)
            blocks = np.arange(len(rows))[::-1] // block
            held[rows] = (blocks % 3 == 0) & ((blocks == 0) | (blocks < blocks[0] - 1))
    overlaps = (examples.recording[1:] == examples.recording[:-1]) & (
        np.abs(np.diff(examples.start_s)) < WINDOW_S - 0.01
    )
    touches = np.zeros_like(held)
    touches[1:] |= overlaps & held[:-1]
    touches[:-1] |= overlaps & held[1:]
    return examples.take(~held & ~touches), examples.take(held)
