"""The fitness of masks. Dimensions are computed once, so a generation is one product a module."""

import numpy as np

from actiserv_core.arrays import Bools, Floats
from actiserv_core.rules.classifier import RulesClassifier
from actiserv_core.rules.scaling import STEPS_PER_DEVIATION
from actiserv_learning.rules.lessons import Lessons, answers_in
from actiserv_learning.rules.quantise import SCORE_PER_NAT

_NATS_PER_CLEARED_BIT = 5e-4


class MaskLoss:
    """Each module's log-loss on its own question, plus a small cost for each cleared bit."""

    def __init__(self, classifier: RulesClassifier, lessons: Lessons) -> None:
        self._classifier = classifier
        self._weights = lessons.weights.astype(np.float32)
        standard = np.rint(lessons.features * STEPS_PER_DEVIATION).astype(np.int64).clip(-127, 127)
        self._dimensions = [m.project(standard).T.astype(np.float32) for m in classifier.modules]
        self._rules = [
            (m.rules / (256 * SCORE_PER_NAT)).astype(np.float32) for m in classifier.modules
        ]
        self._biases = [
            (m.biases[:, None] / SCORE_PER_NAT).astype(np.float32) for m in classifier.modules
        ]
        self._answers = [
            answers_in(classifier.module_of == index)[lessons.labels]
            for index in range(len(classifier.modules))
        ]

    def losses(self, masks: Bools) -> Floats:
        total: Floats = _NATS_PER_CLEARED_BIT * (~masks).sum(axis=(1, 2))
        for index, bits in enumerate(self._classifier.split_mask(masks)):
            odds = self._odds(index, bits)
            right = odds[:, self._answers[index], np.arange(len(self._weights))] / odds.sum(axis=1)
            total -= np.log(right + 1e-4) @ self._weights
        return total

    def promise(self, mask: Bools) -> Floats:
        """What flipping each bit would gain, by the loss's first two derivatives."""
        gains = []
        for index, bits in enumerate(self._classifier.split_mask(mask)):
            odds, dimensions = self._odds(index, bits[None])[0], self._dimensions[index]
            chances = odds / odds.sum(axis=0)
            errors = chances - (np.arange(len(bits))[:, None] == self._answers[index])
            slope = errors * self._weights @ dimensions.T
            curvature = chances * (1 - chances) * self._weights @ np.square(dimensions.T)
            step = np.where(bits, -1, 1) * self._rules[index]
            cost = np.where(bits, 1, -1) * _NATS_PER_CLEARED_BIT
            gain = -slope * step - curvature * step**2 / 2 - cost
            gains.append(np.pad(gain, [(0, 0), (0, mask.shape[1] - gain.shape[1])]))
        promise: Floats = np.maximum(np.concatenate(gains), 0)
        return promise

    def _odds(self, index: int, bits: Bools) -> Floats:
        """(individuals, answers, windows)"""
        rules = (self._rules[index] * bits).reshape(-1, bits.shape[2])
        logits = (rules @ self._dimensions[index]).reshape(*bits.shape[:2], -1)
        logits += self._biases[index]
        logits -= logits.max(axis=1, keepdims=True)
        odds: Floats = np.exp(logits, out=logits)
        return odds
