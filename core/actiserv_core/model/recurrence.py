"""The Markov chain that carries belief from one window to the next."""

import numpy as np

from actiserv_core.arrays import Ints
from actiserv_core.model.fixed import BIT, ONE, exp2, log2
from actiserv_core.model.header import Header
from actiserv_core.native import calls
from actiserv_core.native.library import in_c

_FORBIDDEN = -(1 << 40)
_WEAKEST = -15 * BIT


class Recurrence:
    """The live answer over one stretch."""

    def __init__(self, header: Header) -> None:
        self._header = header
        self._belief: Ints | None = None
        self._answer = 0

    def follow(self, scores: Ints) -> tuple[Ints, Ints]:
        """The activity, and the belief in it in Q15, for each row of `scores`."""
        transitions = self._header.transitions
        likelihoods = exp2(relative_scores(scores))  # [1, 2**15]
        answers, beliefs = np.empty((2, len(scores)), np.int64)
        for row, joint in enumerate(likelihoods):
            if self._belief is None:
                self._answer = int(joint.argmax())
            else:
                joint = joint * (self._belief @ transitions)  # each at most 2**45
                self._answer = _next_answer(transitions, self._answer, joint)
            self._belief = (joint << 15) // joint.sum()
            answers[row], beliefs[row] = self._answer, self._belief[self._answer]
        return answers, beliefs


def _next_answer(transitions: Ints, last: int, joint: Ints) -> int:
    """The likeliest activity or, if it may not follow `last`, a step on a shortest way to it."""
    leader = int(joint.argmax())
    if transitions[last, leader]:
        return leader
    allowed, near = transitions[last] > 0, transitions[:, leader] > 0
    for _ in range(len(joint)):
        if (allowed & near).any():
            allowed &= near
            break
        near = transitions @ near > 0
    return int(np.where(allowed, joint, -1).argmax())


def log_odds(beliefs: Ints) -> Ints:
    """Q15 probabilities as Q8 bits, within ±15 bits."""
    for_and_against = log2(np.maximum([beliefs, ONE - beliefs], 1))
    odds: Ints = for_and_against[0] - for_and_against[1]
    return odds


def reliability(header: Header, beliefs: Ints) -> Ints:
    """The chance that an answer is right, in Q15."""
    bits = (log_odds(beliefs) * header.reliability_slope >> 8) + header.reliability_offset
    likelier = (ONE << 15) // (ONE + exp2(-np.abs(bits)))
    return np.where(bits >= 0, likelier, ONE - likelier)


def viterbi(header: Header, scores: Ints) -> Ints:
    """The likeliest allowed sequence of activities for one whole stretch."""
    return best_path(log_chances(header.transitions), relative_scores(scores))


def log_chances(transitions: Ints) -> Ints:
    return np.where(transitions, log2(np.maximum(transitions, 1)), _FORBIDDEN)


def best_path(costs: Ints, evidence: Ints) -> Ints:
    """Viterbi's algorithm, in Q8 bits. `costs` is (from, to), and `evidence` fits int16."""
    if in_c():
        return calls.viterbi(costs, evidence)
    came_from = np.zeros(evidence.shape, np.uint8)
    best = evidence[0].astype(np.int64)
    for row in range(1, len(evidence)):
        ways = best[:, None] + costs
        came_from[row] = ways.argmax(axis=0)
        best = ways.max(axis=0) + evidence[row]
    path = np.full(len(evidence), best.argmax())
    for row in range(len(evidence) - 1, 0, -1):
        path[row - 1] = came_from[row, path[row]]
    return path


def relative_scores(scores: Ints) -> Ints:
    relative: Ints = np.maximum(scores - scores.max(axis=1, keepdims=True), _WEAKEST)
    return relative
