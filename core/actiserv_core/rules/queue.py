"""The dynamic queue: the module that answered last is asked first."""

from dataclasses import dataclass, field

import numpy as np

from actiserv_core.arrays import Counts, Floats, Ints
from actiserv_core.model.classifier import Evidence
from actiserv_core.model.fixed import BIT, exp2, log2
from actiserv_core.model.placement import Clues
from actiserv_core.rules.features import describe, feature_count, up_in
from actiserv_core.rules.module import Module
from actiserv_core.rules.novelty import Novelty
from actiserv_core.rules.scaling import Scaling
from actiserv_core.signal.grid import Profile

# A module keeps a window when its own activities are 2**5 times as likely as its complement.
SURE = 5 * BIT


@dataclass(frozen=True, eq=False)
class Modules:
    """What a device runs of a set. `module_of` gives each activity's module.

    The `placer` has one rule, "on a leg", and its complement. It stands outside the queue.
    """

    sensors: Profile
    scaling: Scaling
    module_of: Ints
    modules: tuple[Module, ...]
    novelty: Novelty
    placer: Module | None = field(default=None, kw_only=True)


class Queue:
    """Scores the windows of one stretch. Modules that are not asked cost nothing."""

    def __init__(self, classifier: Modules, weights: list[Floats]) -> None:
        self._set = classifier
        self._weights = weights
        self._members = [np.flatnonzero(classifier.module_of == m) for m in range(len(weights))]
        self._even_odds = -log2(np.bincount(classifier.module_of))[classifier.module_of]
        # "Not mine" is shared among all the other modules.
        self._complement_spread = int(log2(np.array(max(len(weights) - 1, 1))))
        self._order = list(range(len(weights)))

    def __call__(self, windows: Counts) -> Evidence:
        features = self._describe(windows, self._set.modules[self._order[0]])
        opinions: dict[int, tuple[Ints, Ints]] = {}
        scores = np.empty((len(windows), len(self._even_odds)), np.int64)
        for row in range(len(windows)):
            within, doubts = self._even_odds.copy(), {}
            for module in self._order:
                if module not in opinions:
                    features = self._describe(windows, self._set.modules[module], features)
                    opinions[module] = self._ask(module, features)
                shares, doubt = opinions[module]
                within[self._members[module]], doubts[module] = shares[row], int(doubt[row])
                if doubts[module] <= -SURE:
                    break
            scores[row] = within + self._context_scores(doubts).take(self._set.module_of)
            best = int(self._set.module_of[scores[row].argmax()])
            self._order.remove(best)
            self._order.insert(0, best)
        return Evidence(scores, self._set.novelty.flags(features), self._clues(windows, features))

    def _clues(self, windows: Counts, features: Ints) -> Clues | None:
        if (placer := self._set.placer) is None:
            return None
        standard = self._set.scaling(self._describe(windows, placer, features))
        on_leg, elsewhere = placer.score(standard, placer.weights(None)).T
        return Clues(on_leg - elsewhere, up_in(features, self._set.sensors))

    def _describe(self, windows: Counts, module: Module, known: Ints | None = None) -> Ints:
        """Only as many features as one module needs, unless they are known already."""
        sensors, last = self._set.sensors, module.columns[-1]
        if known is not None and last < known.shape[1]:
            return known
        return describe(windows, sensors, gait=last >= feature_count(sensors, gait=False))

    def _ask(self, index: int, features: Ints) -> tuple[Ints, Ints]:
        standard = self._set.scaling(features)
        return opinion(self._set.modules[index].score(standard, self._weights[index]))

    def _context_scores(self, doubts: dict[int, int]) -> Ints:
        """Each module that was asked votes on the context, and their votes are averaged."""
        totals = [0] * len(self._order)
        for asked, doubt in doubts.items():
            totals[asked] -= doubt - self._complement_spread
        return np.array([total // len(doubts) for total in totals])


def opinion(scores: Ints) -> tuple[Ints, Ints]:
    """A module's scores as log shares within its context, and the log odds of "not mine"."""
    own = scores[..., :-1]
    best = own.max(axis=-1, keepdims=True)
    total = best + log2(exp2(own - best).sum(axis=-1, keepdims=True)) - 15 * BIT
    return own - total, scores[..., -1] - total[..., 0]
