"""Models and samples at the limits of the format, which no training would make."""

from dataclasses import replace

import numpy as np

from actiserv_core.model.fixed import ONE
from actiserv_core.model.header import MOST_ACTIVITIES, Header
from actiserv_core.model.model import assemble
from actiserv_core.rules.classifier import MOST_MODULES, RulesClassifier
from actiserv_core.rules.features import feature_count, free_level_count
from actiserv_core.rules.module import LARGEST_OFFSET, LARGEST_TERM, MOST_DIMENSIONS, Module
from actiserv_core.rules.novelty import MOST_CLUSTERS, Novelty
from actiserv_core.rules.scaling import Scaling
from actiserv_core.signal.grid import WINDOW

LOWEST, HIGHEST = -32768, 32767


def random_model(rng, sensors, **sizes):
    return assemble(*random_parts(rng, sensors, **sizes))


def random_parts(
    rng,
    sensors,
    *,
    activities=3,
    modules=2,
    dimensions=5,
    clusters=2,
    read=1.0,
    gentle=True,
    placer=False,
):
    """A gentle model leaves its modules in doubt; any other has every number at a limit."""
    features, levels = feature_count(sensors), free_level_count(sensors)

    def numbers(low, high, mild, *shape):
        if gentle:
            return rng.integers(max(low, -mild), mild + 1, shape)
        return rng.choice([low, high], shape)

    def module(answers, width):
        reads = rng.random(features) < read
        reads[rng.integers(features)] = True
        return Module(
            reads=reads,
            projection=numbers(-128, 127, 100, width, reads.sum()),
            offsets=numbers(-LARGEST_OFFSET, LARGEST_OFFSET, 9000, width),
            rules=numbers(-LARGEST_TERM, LARGEST_TERM, 1500 // width + 50, answers, width),
            biases=numbers(LOWEST, HIGHEST, 700, answers),
        )

    module_of = rng.permutation(np.arange(activities) % modules)
    widths = rng.permutation([*rng.integers(1, dimensions + 1, modules).tolist()[1:], dimensions])
    widths = widths if gentle else [dimensions] * modules
    allowed = rng.random((activities, activities)) < 2 / activities
    transitions = np.maximum(numbers(1, ONE, ONE, activities, activities), 1)
    header = Header(
        sensors,
        tuple(f"é{number}" for number in range(activities)),
        tuple(f"c{number}" for number in module_of),
        transitions * (allowed | np.eye(activities, dtype=bool)),
        *numbers(LOWEST, HIGHEST, 400, 2).tolist(),
    )
    classifier = RulesClassifier(
        sensors=sensors,
        scaling=Scaling(
            numbers(LOWEST, HIGHEST, 300, features), numbers(0, HIGHEST, 900, features)
        ),
        module_of=module_of,
        modules=tuple(map(module, np.bincount(module_of) + 1, widths)),
        novelty=Novelty(
            rng.integers(activities, size=clusters),
            numbers(LOWEST, HIGHEST, 3000, clusters, levels),
            numbers(0, HIGHEST, 200, clusters, levels),
            threshold=levels * 12_000,
        ),
        prototypes=numbers(-128, 127, 100, activities, features),
        placer=module(2, dimensions) if placer else None,
    )
    return header, classifier


def largest_model(rng, sensors, *, modules=MOST_MODULES, gentle=False):
    sizes = {
        "dimensions": MOST_DIMENSIONS,
        "clusters": MOST_CLUSTERS,
        "modules": modules,
        "placer": True,
    }
    model = random_model(rng, sensors, activities=MOST_ACTIVITIES, gentle=gentle, **sizes)
    names = tuple(f"{'🚴' * 63}{number:03}" for number in range(MOST_ACTIVITIES))  # 255 bytes
    return assemble(replace(model.header, activities=names, contexts=names), model.classifier)


def heaviest_model(sensors):
    """Every input is 127 and every sum as far from zero as the format lets it go."""
    model = largest_model(np.random.default_rng(0), sensors, modules=2)
    features, signs = feature_count(sensors), [1, -1] * MOST_ACTIVITIES
    modules = [
        replace(
            module,
            projection=np.full_like(module.projection, weight),
            offsets=np.full_like(module.offsets, LARGEST_OFFSET),
            rules=np.outer(signs[: len(module.rules)], [LARGEST_TERM] * MOST_DIMENSIONS),
            biases=HIGHEST * np.array(signs[: len(module.rules)]),
        )
        for module, weight in zip(model.classifier.modules, (127, -128), strict=True)
    ]
    scaling = Scaling(np.full(features, LOWEST), np.full(features, HIGHEST))
    classifier = replace(model.classifier, scaling=scaling, modules=tuple(modules))
    return assemble(model.header, classifier)


def masked(model, rng, kept=0.6):
    return replace(model, mask_bits=rng.random(model.classifier.mask_shape) < kept)


def extremes(rng, rounds=1):
    """Six axes of counts: saturated, constant, alternating, spiked and random, a window of each."""
    time = np.arange(WINDOW)[:, None]
    shapes = [np.ones((WINDOW, 1)), time == 0, time == 64, time != 77, time < 64, time / 127]
    shapes += [(time // half) % 2 for half in (1, 2, 8, 32)]
    parts = [np.full((2 * WINDOW, 6), count) for count in (0, 1, -1, HIGHEST, LOWEST)]
    parts += [LOWEST + 65535 * shape * np.ones(6) for shape in shapes]
    for _ in range(rounds):
        for shape in shapes:
            ends = rng.choice([LOWEST, -16383, -1, 0, 1, 2511, 16384, HIGHEST], (2, 6))
            parts.append(ends[0] + shape * (ends[1] - ends[0]))
        parts += [rng.choice([LOWEST, HIGHEST], (WINDOW, 6))]
        parts += [rng.integers(-size, size, (WINDOW, 6)) for size in (2, 40, 3000, 32768)]
        turns = 2 * np.pi * time / WINDOW * rng.integers(1, 24)
        parts += [size * np.sin(turns + rng.uniform(0, 7, 6)) for size in (30, HIGHEST)]
    return np.concatenate(parts).astype(np.int16)
