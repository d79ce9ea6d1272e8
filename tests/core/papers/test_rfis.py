import numpy as np
import pytest
from scipy.stats import multivariate_normal

from actiserv_core.papers.rfis.classifier import Queue, RfisClassifier, Standardiser, features_of
from actiserv_core.papers.rfis.module import Mapping, Module, memberships


def line(slope, value, feedback=0.0):
    """A module of one rule, which says `value + slope * mean of x + feedback * last output`."""
    slopes = np.array([[slope, feedback]])
    return Module(np.zeros((1, 2)), np.eye(2)[None], np.zeros(1), slopes, np.array([value]))


def set_of(*modules, members):
    standardise = Standardiser(np.array([0]), np.zeros(1), np.array([0.1]))
    return RfisClassifier(standardise, list(map(np.array, members)), list(modules), tau=0.75)


def windows_at(*means):
    return np.repeat(np.int16(np.rint(10 * np.array(means))), 128 * 3).reshape(-1, 128, 3)


def test_features_are_each_axis_mean_and_log_variance():
    window = np.tile(np.int16([[1, 10, -4], [7, 10, 4]]), (1, 64, 1))
    assert features_of(window)[0] == pytest.approx([4, 10, 0, *np.log([9 + 16, 16, 16 + 16])])


def test_memberships_are_triangles_around_the_class_numbers():
    expected = [[0, 0.75, 0.25], [1, 0, 0], [0, 0, 0.5]]
    assert memberships(np.array([1.25, 0, 2.5]), 2).tolist() == expected


@pytest.mark.parametrize("kept_share", [1, 0.6])
def test_rules_agree_with_scipys_gaussians_and_a_mask_marginalises(kept_share):
    rng = np.random.default_rng(0)
    roots = np.tril(rng.normal(0, 0.3, (3, 4, 4))) + 2 * np.eye(4)
    centres, slopes = rng.normal(0, 0.5, (2, 3, 4))
    module = Module(centres, roots, np.log([0.5, 0.3, 0.2]), slopes, np.array([3.0, 4, 5]))
    mask, inputs = rng.random((3, 4)) < kept_share, rng.normal(size=(20, 4))
    mask[:, 0] = True
    firing, said = [], []
    for rule, on in enumerate(mask):
        law = multivariate_normal(centres[rule, on], (roots[rule] @ roots[rule].T)[on][:, on])
        # A rule's Gaussian leaves out the density's power of 2 pi.
        scale = np.exp(module.log_weights[rule]) * (2 * np.pi) ** (on.sum() / 2)
        firing.append(scale * law.pdf(inputs[:, on]))
        said.append(module.values[rule] + (inputs - centres[rule])[:, on] @ slopes[rule, on])
    expected = np.average(said, axis=0, weights=firing)
    assert Mapping(module, mask)(inputs) == pytest.approx(expected, abs=1e-5)


def test_the_filter_flags_an_output_between_two_classes():
    score = set_of(line(1, 0), members=[[0, 1]]).start(None)
    scores, unknown, _ = score(windows_at(1.0, 1.2, 1.3, 1.7, 1.8, 5.0))
    assert scores.argmax(axis=1).tolist() == [0, 0, 0, 1, 1, 1]
    assert unknown.tolist() == [False, False, True, True, False, True]


def test_the_last_output_is_fed_back_unless_the_mask_clears_it():
    counter, still = set_of(line(0, 1, feedback=1), members=[[0, 1, 2]]), windows_at(0, 0, 0)
    assert counter.start(None)(still).scores.argmax(axis=1).tolist() == [0, 1, 2]
    assert counter.start(np.array([[True, False]]))(still).scores.argmax(axis=1).tolist() == [0] * 3


def test_the_module_that_last_claimed_a_window_is_asked_first():
    classifier, asked = set_of(line(-1, 1), line(1, 0), members=[[0], [1]]), []

    def watched(number):
        return lambda inputs: asked.append(number) or Mapping(classifier.modules[number])(inputs)

    scores, *_ = Queue(classifier, [watched(0), watched(1)])(windows_at(0, 1, 1, 0, 0))
    assert scores.argmax(axis=1).tolist() == [0, 1, 1, 0, 0]
    assert asked == [0, 0, 1, 1, 1, 0, 0]
