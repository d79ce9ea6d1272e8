import numpy as np
import pytest
from scipy.stats import norm
from sklearn.calibration import CalibratedClassifierCV
from sklearn.frozen import FrozenEstimator
from sklearn.multiclass import OneVsRestClassifier
from sklearn.svm import SVC

from actiserv_core.model.model import assemble
from actiserv_core.papers.parts.coupling import COUPLINGS
from actiserv_core.papers.parts.pairwise import confidences
from actiserv_learning.checks import check
from actiserv_learning.headers import header_for
from actiserv_learning.papers.markov_svm import MarkovSvmFamily
from actiserv_learning.papers.parts.curves import CONFIDENCES, gaussian, sigmoid
from actiserv_learning.papers.parts.machines import fit_machines, one_against_all, one_against_one
from actiserv_learning.settings import Settings
from rig.generated import generated

LABELS = np.arange(240) % 4
FOLDS = [np.arange(240) // 80 == number for number in range(3)]


def blobs(seed):
    noise = np.random.default_rng(seed).normal(0, 20, (240, 4))
    return np.rint(noise + 40 * np.eye(4)[LABELS]).astype(int)


def libsvm_like(machines):
    """Where activities overlap, some weight stands at the cost."""
    cost = np.abs(machines.weights).max()
    return SVC(C=cost, gamma=machines.gamma, decision_function_shape="ovo")


def test_one_against_one_agrees_with_libsvms_own_multiclass():
    machines, held_out = fit_machines(blobs(0), one_against_one(LABELS, 4), FOLDS)
    whole = libsvm_like(machines).fit(blobs(0), LABELS)
    assert machines(blobs(1)) == pytest.approx(whole.decision_function(blobs(1)), abs=0.01)
    rest = libsvm_like(machines).fit(blobs(0)[80:], LABELS[80:])
    assert held_out[:80] == pytest.approx(rest.decision_function(blobs(0)[:80]), abs=0.01)


def test_one_against_all_agrees_with_scikit_learns():
    machines, _ = fit_machines(blobs(0), one_against_all(LABELS, 4), FOLDS)
    theirs = OneVsRestClassifier(libsvm_like(machines)).fit(blobs(0), LABELS)
    assert machines(blobs(1)) == pytest.approx(theirs.decision_function(blobs(1)), abs=0.01)


def test_heaviside_and_tanh_are_the_papers_formulas():
    outputs = np.array([-1, -0.01, 0, 0.5])
    step, smooth = (CONFIDENCES[name](outputs, outputs > 0) for name in ("heaviside", "tanh"))
    assert confidences(outputs, step) == pytest.approx([0.001, 0.001, 0.5, 0.999])
    assert confidences(outputs, smooth) == pytest.approx((1 + np.tanh(outputs)) / 2)


def test_the_sigmoid_agrees_with_scikit_learns_platt_scaling():
    svm, positive = SVC().fit(blobs(0), LABELS == 0), LABELS == 0
    platt = CalibratedClassifierCV(FrozenEstimator(svm)).fit(blobs(1), positive)
    outputs = svm.decision_function(blobs(1))
    expected = platt.predict_proba(blobs(1))[:, 1]
    assert confidences(outputs, sigmoid(outputs, positive)) == pytest.approx(expected, abs=0.01)


def test_the_gaussian_confidence_is_bayes_rule_for_two_normal_laws():
    rng, at = np.random.default_rng(0), np.linspace(-2, 2, 9)
    positive = rng.random(20_000) < 0.3
    outputs = np.where(positive, rng.normal(1, 1.2, 20_000), rng.normal(-1, 0.6, 20_000))
    yes, no = 0.3 * norm.pdf(at, 1, 1.2), 0.7 * norm.pdf(at, -1, 0.6)
    assert confidences(at, gaussian(outputs, positive)) == pytest.approx(yes / (yes + no), abs=0.02)


@pytest.mark.parametrize("coupling", COUPLINGS)
@pytest.mark.parametrize("confidence", CONFIDENCES)
def test_every_confidence_and_coupling_is_stored_and_recognises(confidence, coupling):
    header, family = header_for(generated(), Settings()), MarkovSvmFamily(confidence, coupling)
    classifier = family.train(generated(), header, Settings(), np.random.default_rng(0))
    model = assemble(header, classifier)
    assert model.classifier.svm.coupling == coupling
    assert check(model, generated(wearers=(7, 8))).accuracy > 0.95
