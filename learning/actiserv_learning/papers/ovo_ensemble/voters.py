"""The three learners of one pair, fitted by scikit-learn and reduced to arrays.

Inputs are int8 features (n, features), and `first` marks the windows of the first activity.
"""

import numpy as np
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import RandomForestClassifier
from sklearn.svm import SVC

from actiserv_core.arrays import Bools, Floats, Ints
from actiserv_core.papers.ovo_ensemble.forests import CERTAIN, Forests
from actiserv_core.rules.scaling import STEPS_PER_DEVIATION
from actiserv_learning.papers.parts.curves import sigmoid

# The paper's C of 0.1 is for features between -1 and 1, and ours are clipped at four deviations.
COST = 0.1
_FULL_SCALE = 4 * STEPS_PER_DEVIATION
SHRINKAGE = 0.05


def linear_svm(inputs: Ints, first: Bools) -> Floats:
    """Weights, then the bias, of the log odds by Platt's sigmoid."""
    scaled = inputs / _FULL_SCALE
    svm = SVC(C=COST, kernel="precomputed").fit(scaled @ scaled.T, first)
    weights, bias = svm.dual_coef_[0] @ scaled[svm.support_], svm.intercept_[0]
    _, slope, offset = sigmoid(scaled @ weights + bias, first)
    return np.append(slope * weights / _FULL_SCALE, slope * bias + offset)


def discriminant(inputs: Ints, first: Bools) -> Floats:
    """Weights, then the bias, of the log odds."""
    # LDA needs two windows of an activity to see a spread, and one more copy changes no estimate.
    rows = np.tile(np.arange(len(inputs)), 2 if min(first.sum(), (~first).sum()) < 2 else 1)
    lda = LinearDiscriminantAnalysis(solver="lsqr", shrinkage=SHRINKAGE, priors=[0.5, 0.5])
    lda.fit(inputs[rows], first[rows])
    return np.append(lda.coef_, lda.intercept_)


def forest(
    inputs: Ints, first: Bools, trees: int, rng: np.random.Generator
) -> RandomForestClassifier:
    learner = RandomForestClassifier(trees, random_state=int(rng.integers(1 << 31)))
    return learner.fit(inputs, first)


def flattened(forests: list[RandomForestClassifier]) -> Forests:
    """scikit-learn grows trees depth first, so their nodes are in preorder already."""
    trees = [member.tree_ for fitted in forests for member in fitted.estimators_]
    sizes = np.array([tree.node_count for tree in trees])
    skips = np.concatenate([tree.children_right - np.arange(tree.node_count) for tree in trees])
    thresholds = np.concatenate([tree.threshold for tree in trees])
    chances = np.concatenate([tree.value[:, 0, 1] for tree in trees])
    return Forests(
        roots=(np.cumsum(sizes) - sizes).reshape(len(forests), -1),
        features=np.concatenate([tree.feature for tree in trees]).clip(0),
        values=np.where(skips > 0, np.floor(thresholds), np.rint(chances * CERTAIN)).astype(int),
        skips=skips.clip(0),
    )
