"""Which wearers are alike, and which set was made from wearers like a given one."""

from collections.abc import Sequence

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import pdist, squareform
from sklearn.metrics import silhouette_score

from actiserv_core.arrays import Floats
from actiserv_core.model.model import Model
from actiserv_learning.bouts import in_deviations
from actiserv_learning.checks import check
from actiserv_learning.examples import Examples, groups_of
from actiserv_learning.families import family_named

_FEWEST_ALIKE = 3
_MOST_GROUPS = 3
_CLEARLY_APART = 0.2
_FEWEST_WINDOWS = 20
_JUDGED_WINDOWS = 600
_CLEARLY_NEARER = 0.96
# The base has seen the most wearers. A set that only just beats it on one visit loses on the next.
_LOSS_SHARE = 0.7
_LEAD = 0.02


def alike_groups(community: Examples) -> list[frozenset[str]]:
    """Groups that move alike, such as those who wear it at the wrist. Often there are none."""
    wearers = np.array(community.wearers)
    if len(wearers) < 2 * _FEWEST_ALIKE:
        return []
    apart = squareform(pdist(_offsets(community)))
    tree = linkage(squareform(apart), "ward")
    cuts = [fcluster(tree, count, "maxclust") for count in range(2, _MOST_GROUPS + 1)]
    clarity = [silhouette_score(apart, c, metric="precomputed") if c.max() > 1 else 0 for c in cuts]
    if max(clarity) < _CLEARLY_APART:
        return []
    cut = cuts[int(np.argmax(clarity))]
    groups = [frozenset(wearers[cut == number].tolist()) for number in np.unique(cut)]
    return [g for g in groups if _FEWEST_ALIKE <= len(g) <= len(wearers) - _FEWEST_ALIKE]


def best_fitting(base: Model, sets: Sequence[Model], own: Examples, wear: Examples) -> Model:
    """The set that the wearer's motion is clearly nearest to, unless their labels speak against it.

    Failing that, one that clearly beats the base on their recordings; or else the base.
    """
    sets = [model for model in sets if model is not base]
    if not sets:
        return base
    motion = Examples.concat([own, wear])
    motion = motion.take(slice(None, None, len(motion) // _JUDGED_WINDOWS + 1))
    on_base = check(base, own) if len(own) else None
    if len(motion) >= _FEWEST_WINDOWS:
        usual, *others = family_named(base.family).remoteness([base, *sets], motion)
        nearest = sets[int(np.argmin(others))]
        if min(others) < _CLEARLY_NEARER * usual and (
            on_base is None or check(nearest, own).accuracy >= on_base.accuracy - _LEAD
        ):
            return nearest
    if on_base is None:
        return base
    better = [
        (found.loss_bits, number)
        for number, found in enumerate(check(model, own) for model in sets)
        if found.loss_bits < _LOSS_SHARE * on_base.loss_bits
        and found.accuracy > on_base.accuracy + _LEAD
    ]
    return sets[min(better)[1]] if better else base


def _offsets(community: Examples) -> Floats:
    """For each wearer, how each of their activities differs from everyone's, side by side."""
    features, wearer = in_deviations(community), groups_of(community.wearer)
    offsets = np.zeros((wearer.max() + 1, len(community.activities), features.shape[1]))
    for number, activity in enumerate(community.activities):
        rows = community.activity == activity
        having = np.unique(wearer[rows])
        means = np.array([features[rows & (wearer == one)].mean(axis=0) for one in having])
        offsets[having, number] = means - means.mean(axis=0)
    return offsets.reshape(len(offsets), -1)
