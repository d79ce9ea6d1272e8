from itertools import combinations

import numpy as np
import pytest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.svm import SVC

from actiserv_core.papers.parts.coupling import logistic
from actiserv_learning.examples import Examples
from actiserv_learning.papers.ovo_ensemble import voters
from rig.generated import annotated, trained_on
from rig.motion import motion


def overlapping(seed):
    rng = np.random.default_rng(seed)
    first = rng.random(200) < 0.4
    return np.rint(rng.normal(0, 32, (200, 6)) + 20 * first[:, None]).astype(int), first


def test_flat_forests_give_scikit_learns_chances():
    forests = [voters.forest(*overlapping(seed), 8, np.random.default_rng(0)) for seed in (0, 1)]
    unseen, _ = overlapping(2)
    expected = np.column_stack([forest.predict_proba(unseen)[:, 1] for forest in forests])
    assert voters.flattened(forests)(unseen) == pytest.approx(expected, abs=0.004)


def test_the_discriminant_gives_the_chances_of_another_solver():
    line, (unseen, _) = voters.discriminant(*overlapping(0)), overlapping(1)
    other = LinearDiscriminantAnalysis("eigen", shrinkage=voters.SHRINKAGE, priors=[0.5, 0.5])
    expected = other.fit(*overlapping(0)).predict_proba(unseen)[:, 1]
    assert logistic(unseen @ line[:-1] + line[-1]) == pytest.approx(expected, abs=0.01)


def test_the_linear_svm_has_the_direction_of_libsvms_linear_kernel():
    inputs, first = overlapping(0)
    line = voters.linear_svm(inputs, first)[:-1]
    (expected,) = SVC(C=voters.COST, kernel="linear").fit(inputs / 128, first).coef_
    assert line / np.linalg.norm(line) == pytest.approx(expected / np.linalg.norm(expected), 1e-3)


def test_six_activities_have_45_voters_and_each_knows_its_pair():
    examples = Examples.concat(
        [
            annotated(np.roll(motion("walking", 10)[:, :3], n, 1) * (-1) ** n, f"a{n}")
            for n in range(6)
        ]
    )
    classifier = trained_on(examples, "ovo-ensemble").classifier
    chances = classifier.chances(classifier.inputs.of_windows(examples.windows))
    assert chances.shape == (3, len(examples), 15)
    for pair, (first, second) in enumerate(combinations(examples.activities, 2)):
        assert (chances[:, examples.activity == first, pair] > 0.5).all()
        assert (chances[:, examples.activity == second, pair] < 0.5).all()
