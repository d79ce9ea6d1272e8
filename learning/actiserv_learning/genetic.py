"""The genetic algorithm that evolves a wearer's mask."""

import random
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from deap import base, tools

from actiserv_core.arrays import Bools, Floats

GENERATIONS = 40
POPULATION = 32

_ELITE = 2
_CROSSOVER_CHANCE = 0.6
_FLIPS_PER_MUTATION = 3


@dataclass(frozen=True)
class MaskProblem:
    """`losses` takes a generation of masks (individuals, *shape) and gives each one's loss.

    `promise` takes the best mask so far and says how much flipping each bit might gain, zero or
    more. Mutations then favour those bits, which matters when there are thousands.
    """

    shape: tuple[int, int]
    losses: Callable[[Bools], Floats]
    promise: Callable[[Bools], Floats] | None = None


@dataclass(frozen=True, eq=False)
class Evolved:
    """`fitness` is the best of each generation, as the negative of its loss."""

    mask: Bools
    fitness: tuple[float, ...]


class _Fitness(base.Fitness):  # type: ignore[misc]
    weights = (-1.0,)


class _Individual(bytearray):
    """A byte for each bit. Slices of it are copies, which DEAP's crossovers rely on."""

    def __init__(self, bits: bytes | bytearray) -> None:
        super().__init__(bits)
        self.fitness = _Fitness()


def evolve_mask(
    problem: MaskProblem, rng: np.random.Generator, generations: int = GENERATIONS
) -> Evolved:
    """Start from the full mask. The elite survives, so the result is never worse than that."""
    random.seed(int(rng.integers(1 << 62)))  # DEAP draws from the global generator.
    population = [_Individual(np.ones(problem.shape, bool).tobytes()) for _ in range(POPULATION)]
    _evaluate(population, problem)
    history = [population[0].fitness.wvalues[0]]
    for _ in range(generations):
        elite = tools.selBest(population, _ELITE)
        parents = tools.selTournament(population, POPULATION - _ELITE, tournsize=3)
        children = [_Individual(parent) for parent in parents]
        for one, other in zip(children[::2], children[1::2], strict=True):
            if random.random() < _CROSSOVER_CHANCE:
                tools.cxTwoPoint(one, other)
        _mutate(children, _flip_chances(problem, elite[0]), rng)
        _evaluate(children, problem)
        population = elite + children
        history.append(max(individual.fitness.wvalues[0] for individual in population))
    return Evolved(_bits(tools.selBest(population, 1), problem)[0], tuple(history))


def _bits(individuals: list[_Individual], problem: MaskProblem) -> Bools:
    return np.frombuffer(b"".join(individuals), bool).reshape(-1, *problem.shape)


def _evaluate(individuals: list[_Individual], problem: MaskProblem) -> None:
    # A NaN would win every tournament.
    losses = np.nan_to_num(problem.losses(_bits(individuals, problem)), nan=np.inf)
    for individual, loss in zip(individuals, losses.tolist(), strict=True):
        individual.fitness.values = (loss,)


def _flip_chances(problem: MaskProblem, best: _Individual) -> Floats:
    chances = np.full(len(best), 0.1 / len(best))
    if problem.promise is not None:
        promise = problem.promise(_bits([best], problem)[0]).ravel()
        chances += promise / (promise.sum() or 1)
    normalised: Floats = chances / chances.sum()
    return normalised


def _mutate(children: list[_Individual], chances: Floats, rng: np.random.Generator) -> None:
    counts = rng.geometric(1 / _FLIPS_PER_MUTATION, len(children))
    flips = np.split(rng.choice(len(chances), counts.sum(), p=chances), counts.cumsum()[:-1])
    for child, bits in zip(children, flips, strict=True):
        for bit in set(bits.tolist()):
            child[bit] ^= 1
