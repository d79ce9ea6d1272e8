"""A set with fewer activities, for an operator or a wearer who does not want them all."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from actiserv_core.errors import InputError
from actiserv_core.model.fixed import ONE
from actiserv_core.model.model import Model, assemble
from actiserv_learning.examples import Examples
from actiserv_learning.families import family_named
from actiserv_learning.settings import Settings


def narrowed(
    model: Model,
    activities: Collection[str],
    community: Examples,
    settings: Settings,
    rng: np.random.Generator,
) -> Model:
    """What was taken for one of the others then gets the next best answer."""
    kept = np.isin(model.activities, list(activities))
    if kept.all():
        return model
    if not kept.any():
        raise InputError("No activity would be left to recognise. Keep some.", code="bad_choice")
    chances = model.header.transitions[np.ix_(kept, kept)]
    header = replace(
        model.header,
        activities=tuple(np.array(model.activities)[kept].tolist()),
        contexts=tuple(np.array(model.contexts)[kept].tolist()),
        transitions=np.minimum(chances * ONE // chances.sum(axis=1, keepdims=True), ONE),
    )
    community = community.take(np.isin(community.activity, header.activities))
    family = family_named(model.family)
    return assemble(header, family.narrow(model, community, header, settings, rng))
