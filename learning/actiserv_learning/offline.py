"""Both trainers' work without a service, for commands that start from a study."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from actiserv_core.model.model import Model
from actiserv_learning.cleaning import without_mislabelled
from actiserv_learning.examples import Examples
from actiserv_learning.personal import Outcome, personalize
from actiserv_learning.population import Candidate, fittest
from actiserv_learning.settings import Settings

COMMUNITY_WINDOWS = 3000


@dataclass(frozen=True)
class Trained:
    """What a round leaves for the Personal Trainer. `community` is a sample of its data."""

    base: Model
    population: list[Model]
    community: Examples

    @classmethod
    def from_round(
        cls, candidates: Iterable[Candidate], community: Examples, rng: np.random.Generator
    ) -> Self:
        base, *others = (c.model for c in fittest(list(candidates), len(community.wearers)))
        return cls(base, others, without_mislabelled(community.sample(COMMUNITY_WINDOWS, rng), rng))

    def personalize(
        self,
        own: Examples,
        rng: np.random.Generator,
        *,
        wear: Examples | None = None,
        current: Model | None = None,
    ) -> Iterator[Outcome]:
        return personalize(
            own,
            base=self.base,
            population=self.population,
            community=self.community,
            current=current,
            wear=wear,
            settings=Settings(family=self.base.family),
            rng=rng,
        )
