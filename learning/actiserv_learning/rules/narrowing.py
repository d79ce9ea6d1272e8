"""Takes activities out of a set of the default family. It needs no data."""

from dataclasses import replace

import numpy as np

from actiserv_core.model.header import Header
from actiserv_core.model.model import Model
from actiserv_core.rules.classifier import RulesClassifier
from actiserv_learning.rules.lessons import rules_of


def narrow(model: Model, header: Header) -> RulesClassifier:
    """Their rules go, and so does a module that is left with none."""
    before, kept = rules_of(model), np.isin(model.activities, header.activities)
    used, module_of = np.unique(before.module_of[kept], return_inverse=True)
    modules = []
    for index in used:
        module, rows = before.modules[index], np.append(kept[before.module_of == index], True)
        modules.append(replace(module, rules=module.rules[rows], biases=module.biases[rows]))
    # Motion of a dropped activity is then flagged as unknown, unless it is like one that is kept.
    novelty, stays = before.novelty, kept[before.novelty.activities]
    novelty = replace(
        novelty,
        activities=(kept.cumsum() - 1)[novelty.activities[stays]],
        centres=novelty.centres[stays],
        gains=novelty.gains[stays],
    )
    return replace(
        before,
        module_of=module_of,
        modules=tuple(modules),
        novelty=novelty,
        prototypes=before.prototypes[kept],
    )
