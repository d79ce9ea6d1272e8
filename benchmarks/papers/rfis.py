"""Table 7 of Berchtold and others. A test wearer enrols with a part of their data."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from actiserv import Model
from actiserv_core.arrays import Bools
from actiserv_learning.checks import check, decide, split_in_blocks
from actiserv_learning.examples import Examples
from actiserv_learning.genetic import evolve_mask
from actiserv_learning.papers.rfis.family import RfisFamily
from benchmarks.page import Table
from benchmarks.papers.hapt import Split, labelled, official, percent

_SETS = 20
_WEARERS_PER_SET = 4

# Half turns. On HAPT's belt the phone's x axis points up.
_AS_WORN = (1, 1, 1)
_BACK_TO_FRONT = (1, -1, -1)
_UPSIDE_DOWN = (-1, -1, 1)

# The model, how the phone is turned, and the paper's activities, contexts and coverage.
_STEPS = {
    "own data alone (upper limit)": ("own", _AS_WORN, (97.3, 98.3, 81.7)),
    "own data, back to front (lower limit)": ("own", _BACK_TO_FRONT, (60.0, 78.9, 60.3)),
    "selected set of four wearers": ("selected", _AS_WORN, (62.4, 71.2, None)),
    "masked": ("masked", _AS_WORN, (86.0, 89.8, 27.2)),
    "masked, back to front": ("masked", _BACK_TO_FRONT, (63.6, 90.6, 48.2)),
    "masked, upside down": ("masked", _UPSIDE_DOWN, (63.6, 90.6, 48.2)),
}


def tables(hapt: Examples) -> Iterator[Table]:
    split = official(hapt)
    rng, wearers = split.rng(), [split.test.of_wearers([name]) for name in split.test.wearers]
    subsets = [rng.choice(split.fit.wearers, _WEARERS_PER_SET, replace=False) for _ in range(_SETS)]
    population = [replace(split, fit=split.fit.of_wearers(s)).train(RfisFamily()) for s in subsets]
    for name, divide in ("rfis", _by_blocks), ("rfis-next-visit", _by_visit):
        marks = defaultdict(list)
        for own, later in map(divide, wearers):
            models = _models(own, population, split, rng)
            for step, (model, signs, _) in _STEPS.items():
                turned = replace(later, windows=later.windows * np.tile(np.int16(signs), 2))
                marks[step].append(_marks(models[model], turned))
        rows = [_row(step, np.hstack(marks[step])) for step in _STEPS]
        yield Table(
            name, ["step", "activities", "contexts", "coverage", "activities, unfiltered"], rows
        )


def _by_blocks(wearer: Examples) -> tuple[Examples, Examples]:
    """As in the paper, the test is from the occasions that the wearer enrolled with."""
    return split_in_blocks(labelled(wearer))


def _by_visit(wearer: Examples) -> tuple[Examples, Examples]:
    first = np.char.startswith(wearer.recording, "1 ")
    return labelled(wearer.take(first)), wearer.take(~first)


def _row(step: str, marks: Bools) -> list[str | float]:
    activity, context, kept = marks
    measured = map(percent, [activity[kept], context[kept], kept])
    cells = [
        f"{ours:.1f}" if theirs is None else f"{ours:.1f} ({theirs})"
        for ours, theirs in zip(measured, _STEPS[step][2], strict=True)
    ]
    return [step, *cells, percent(activity)]


def _models(
    own: Examples, population: Sequence[Model], split: Split, rng: np.random.Generator
) -> dict[str, Model]:
    selected = max(population, key=lambda model: check(model, own).accuracy)
    mask = evolve_mask(RfisFamily().mask_problem(selected, own, split.fit, rng), rng).mask
    return {
        "own": replace(split, fit=own).train(RfisFamily()),
        "selected": selected,
        "masked": replace(selected, mask_bits=mask),
    }


def _marks(model: Model, examples: Examples) -> Bools:
    """For each labelled window: the right activity, the right context, and through the filter."""
    decided, truth = decide(model, examples), examples.labels(model.activities)
    contexts = np.array(model.contexts)
    marks = [decided.window == truth, contexts[decided.window] == contexts[truth], ~decided.unknown]
    return np.array(marks)[:, examples.activity != ""]
