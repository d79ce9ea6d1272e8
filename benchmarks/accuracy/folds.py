"""A study, cut into the protocol's folds."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path

import numpy as np

from actiserv import Model
from actiserv_cli.arguments.studies import open_study
from actiserv_learning.evaluation.figures import pooled
from actiserv_learning.evaluation.newcomers import FOLDS, fold_of
from actiserv_learning.evaluation.protocol import Answers, HeldOut
from actiserv_learning.examples import Examples
from actiserv_learning.offline import Trained
from actiserv_learning.population import Candidate, train_candidate
from actiserv_learning.settings import Settings
from actiserv_learning.studies import read_examples
from actiserv_readers.study import Study


@dataclass(frozen=True)
class Fold:
    study: Study
    number: int
    community: Examples

    @cached_property
    def held_out(self) -> list[HeldOut]:
        return self.held_out_of(self.study)

    def held_out_of(self, study: Study) -> list[HeldOut]:
        """A wearer with one visit is left out, unless all have one."""
        twice = any(entry.visit > 1 for entry in study.entries)
        names = fold_of(study.wearers, self.number)
        wearers = (HeldOut.load(study, name, self.community.sensors) for name in names)
        return [one for one in wearers if one.can_be_scored and not (twice and one.one_visit)]

    def rng(self) -> np.random.Generator:
        """As `actiserv evaluate` seeds this fold, so the base is the same."""
        return np.random.default_rng([0, self.number])

    def train(self, community: Examples) -> Candidate:
        return train_candidate(community, frozenset(community.wearers), Settings(), self.rng())

    @cached_property
    def trained(self) -> Trained:
        """With the base alone for a population."""
        return Trained.from_round([self.train(self.community)], self.community, self.rng())

    def answers(self, model: Model) -> Answers:
        return pooled(wearer.answers(model) for wearer in self.held_out)


def folds_of(source: str | Path) -> list[Fold]:
    study = open_study(source)
    study = replace(study, load=cache(study.load))
    examples = read_examples(study, None)
    return [
        Fold(study, k, examples.take(~np.isin(examples.wearer, fold_of(study.wearers, k))))
        for k in range(FOLDS)
    ]


def percent(answers: Iterable[Answers]) -> float:
    return 100 * pooled(answers).accuracy
