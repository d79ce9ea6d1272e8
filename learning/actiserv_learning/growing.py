"""Sets that grow from the starter, and the check that a new shared set has forgotten nothing."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from actiserv_core.arrays import Bools, Names
from actiserv_core.model.model import Model, assemble
from actiserv_learning.checks import decide
from actiserv_learning.contexts import is_compatible
from actiserv_learning.examples import Examples
from actiserv_learning.families import family_named
from actiserv_learning.headers import header_for
from actiserv_learning.likeness import alike_groups
from actiserv_learning.settings import Settings
from actiserv_learning.starter.pool import placements_of
from actiserv_learning.starter.sample import corpus_sample

_CHECK_WINDOWS = 4000
_FEWEST_WINDOWS = 40
_MOST_LOST_OF_AN_ACTIVITY = 0.2
_MOST_LOST_OF_A_PLACEMENT = 0.1


@dataclass(frozen=True)
class Origin:
    """A starter, with a sample of what it was trained on."""

    model: Model
    corpus: Examples

    @classmethod
    def of(cls, starter: Model) -> Self:
        corpus = corpus_sample(starter.sensors)
        return cls(starter, corpus.take(np.isin(corpus.activity, starter.activities)))

    def grow(self, community: Examples, settings: Settings, rng: np.random.Generator) -> Model:
        header = header_for(community, settings, parent=self.model.header)
        family = family_named(settings.family)
        classifier = family.grow(self.model, community, self.corpus, header, settings, rng)
        return assemble(header, classifier)

    def forgotten(self, new: Model, old: Model) -> str | None:
        """What `new` loses of `old` on the corpus, in words, or None."""
        placement = placements_of(self.corpus)
        places = {f"the placement {name}": placement == name for name in np.unique(placement)}
        return _lost(new, old, self.corpus, places)


def forgotten_of_study(new: Model, old: Model, community: Examples) -> str | None:
    """The same on a community's own data. Wearers who move alike stand for a placement."""
    windows = community.sample(_CHECK_WINDOWS, np.random.default_rng(0))
    places = {
        f"{len(group)} wearers who move alike": np.isin(windows.wearer, list(group))
        for group in alike_groups(windows)
    }
    return _lost(new, old, windows, places)


def _lost(new: Model, old: Model, windows: Examples, places: Mapping[str, Bools]) -> str | None:
    if not (known := np.isin(windows.activity, old.activities)).any():
        return None
    now, before = (_right(model, windows) for model in (new, old))
    parts = [(name, windows.activity == name, _MOST_LOST_OF_AN_ACTIVITY) for name in old.activities]
    parts += [(name, rows & known, _MOST_LOST_OF_A_PLACEMENT) for name, rows in places.items()]
    for name, rows, most_lost in parts:
        if rows.sum() >= _FEWEST_WINDOWS and now[rows].mean() < before[rows].mean() - most_lost:
            return (
                f"A new base would score {now[rows].mean():.0%} for {name}, where the one in "
                f"force scores {before[rows].mean():.0%}, so that stays. Check the newest labels."
            )
    return None


def _right(model: Model, windows: Examples) -> Bools:
    answers: Names = np.array(model.activities)[decide(model, windows).window]
    return is_compatible(answers, windows.activity, model.header)
