"""The paper's five steps that identify one module. `numbers` are the windows' class numbers."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
from sklearn.linear_model import Ridge

from actiserv_core.arrays import Bools, Floats, Ints
from actiserv_core.papers.rfis.module import Mapping, Module, classes_of
from actiserv_learning.genetic import MaskProblem, evolve_mask
from actiserv_learning.papers.rfis.clustering import Clusters, gath_geva, subtractive
from actiserv_learning.papers.rfis.streams import recur

_MOST_FURTHER_PASSES = 2
_MOST_CENTRES = 5
_MOST_RULES = 255
_RADIUS = 1.0
_POINTS_PER_CLASS = 500
_VARIANCE_FLOOR = 0.01
_RECURRENT_FLOOR = 0.3
# With many classes a confusion is a large error in the number, and bends supple conclusions.
_RIDGES = (1e2, 1e6)
_COST_PER_RULE = 1e-3


class _Pass(NamedTuple):
    inputs: Floats
    centres: dict[int, Floats]
    ridge: float
    outputs: Floats
    accuracy: float


def identify(features: Floats, numbers: Ints, held: Bools, rng: np.random.Generator) -> Module:
    """Feed the outputs back and train again, for as long as the check data `held` gains by it.

    The rows are a stream. The winning pass is fitted once more, on the check data too.
    """
    check = held if held.any() else ~held

    def after(earlier: Floats) -> _Pass:
        inputs = np.column_stack([features, np.r_[0, earlier[:-1]]])
        fit = inputs[~held], numbers[~held]
        centres = _choose_centres(*fit, inputs[check], numbers[check], rng)
        rules, trials = _conditions(*fit, centres), []
        for ridge in _RIDGES:
            outputs = recur(Mapping(with_conclusions(rules, *fit, ridge)), features)
            right = classes_of(outputs, numbers.max()) == numbers
            trials.append(_Pass(inputs, centres, ridge, outputs, right[check].mean()))
        return max(trials, key=lambda trial: trial.accuracy)

    without_feedback = after(np.zeros(len(numbers)))
    best = after(without_feedback.outputs)
    for _ in range(_MOST_FURTHER_PASSES):
        further = after(best.outputs)
        if further.accuracy <= best.accuracy:
            break
        best = further
    rules = _conditions(best.inputs, numbers, best.centres)
    return with_conclusions(rules, best.inputs, numbers, best.ridge)


def _choose_centres(
    inputs: Floats, numbers: Ints, check: Floats, check_numbers: Ints, rng: np.random.Generator
) -> dict[int, Floats]:
    """Evolve which of each class's proposed centres to keep, by the check data's classes."""
    classes = np.unique(numbers).tolist()
    most = min(_MOST_CENTRES, _MOST_RULES // len(classes))
    points = [_some(inputs[numbers == number]) for number in classes]
    proposed = [subtractive(p, radius=_RADIUS * _spread(p), most=most) for p in points]
    truth = np.searchsorted(classes, check_numbers), np.arange(len(check))

    def kept(index: int, bits: Sequence[bool]) -> Floats:
        centres = proposed[index][np.array(bits[: len(proposed[index])])]
        return centres if len(centres) else proposed[index][:1]

    @cache
    def firing(index: int, bits: tuple[bool, ...]) -> Floats:
        rules = _rules({0: _clusters(points[index], kept(index, bits))})
        logs: Floats = np.logaddexp.reduce(Mapping(rules).log_firing(check))
        return logs

    @cache
    def loss(genome: tuple[tuple[bool, ...], ...]) -> float:
        logs = np.array([firing(index, bits) for index, bits in enumerate(genome)])
        odds = np.exp(logs - logs.max(axis=0))
        rules = sum(len(kept(index, bits)) for index, bits in enumerate(genome))
        return float(1 - (odds[truth] / odds.sum(axis=0)).mean() + _COST_PER_RULE * rules)

    def losses(genomes: Bools) -> Floats:
        return np.array([loss(tuple(map(tuple, genome))) for genome in genomes.tolist()])

    best = evolve_mask(MaskProblem((len(classes), most), losses), rng).mask
    return {number: kept(index, best[index].tolist()) for index, number in enumerate(classes)}


def _conditions(inputs: Floats, numbers: Ints, centres: dict[int, Floats]) -> Module:
    """Gath-Geva shapes each class's rules, starting from its centres."""
    return _rules({n: _clusters(inputs[numbers == n], start) for n, start in centres.items()})


def with_conclusions(rules: Module, inputs: Floats, numbers: Ints, ridge: float) -> Module:
    """The output is linear in all the conclusions. The ridge draws each to its class's number."""
    mapping = Mapping(rules)
    shares, gaps = mapping.shares(inputs), mapping.gaps(inputs)
    terms = np.concatenate([gaps, np.ones((*shares.shape, 1))], axis=2) * shares[..., None]
    fit = Ridge(ridge, fit_intercept=False).fit(
        np.hstack(list(terms)), numbers - rules.values @ shares
    )
    solved = fit.coef_.reshape(len(terms), -1)
    return replace(rules, slopes=solved[:, :-1], values=rules.values + solved[:, -1])


def _rules(by_number: dict[int, Clusters]) -> Module:
    """Rules that each conclude their class's number."""
    centres, covariances, priors = map(np.concatenate, zip(*by_number.values(), strict=True))
    values = np.concatenate([np.full(len(c.priors), float(n)) for n, c in by_number.items()])
    roots = np.linalg.cholesky(covariances)
    return Module(centres, roots, np.log(priors), np.zeros(centres.shape), values)


def _clusters(points: Floats, centres: Floats) -> Clusters:
    floor = np.append(np.full(points.shape[1] - 1, _VARIANCE_FLOOR), _RECURRENT_FLOOR)
    return gath_geva(points, centres, floor=floor)


def _some(points: Floats) -> Floats:
    return points[:: -(-len(points) // _POINTS_PER_CLASS)]


def _spread(points: Floats) -> float:
    return float(np.sqrt(points.var(axis=0).sum() + _VARIANCE_FLOOR))
