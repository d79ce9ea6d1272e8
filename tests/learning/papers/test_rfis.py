from dataclasses import replace

import numpy as np
import pytest
from sklearn.mixture import GaussianMixture

from actiserv import Model
from actiserv_core.papers.rfis.module import Mapping, Module
from actiserv_learning.checks import check
from actiserv_learning.genetic import evolve_mask
from actiserv_learning.papers.rfis.clustering import gath_geva, subtractive
from actiserv_learning.papers.rfis.family import RfisFamily
from actiserv_learning.papers.rfis.identification import with_conclusions
from actiserv_learning.papers.rfis.streams import recur, shuffled_slices
from rig.generated import generated, trained_on


def test_subtractive_clustering_takes_the_densest_point_of_each_group_and_no_stray():
    points = np.array([-0.1, 0, 0.1] * 5 + [4.9, 5, 5.1] * 2 + [20])[:, None]
    assert subtractive(points, radius=1, most=9).tolist() == [[0], [5]]
    assert subtractive(points, radius=1, most=1).tolist() == [[0]]


def test_gath_geva_finds_the_clusters_of_a_gaussian_mixture():
    rng = np.random.default_rng(0)
    slanted = rng.multivariate_normal([0, 0], [[4, 3], [3, 4]], 9000)
    points = np.vstack([slanted, rng.normal([6, -4], 1, (3000, 2))])
    start = np.array([[1.0, 1], [5, -3]])
    found = gath_geva(points, start, floor=np.zeros(2))
    mixture = GaussianMixture(2, means_init=start, random_state=0).fit(points)
    assert found.centres == pytest.approx(mixture.means_, abs=0.02)
    assert found.covariances == pytest.approx(mixture.covariances_, abs=0.1)
    assert found.priors == pytest.approx(mixture.weights_, abs=0.01)


def test_least_squares_recovers_the_conclusions_that_made_the_data():
    centres, roots = np.array([[-1.0, 0], [1, 0]]), np.tile(np.eye(2), (2, 1, 1))
    true = Module(centres, roots, np.zeros(2), np.array([[0.5, 0.1], [-0.3, 0.2]]), np.r_[3.0, 5])
    inputs = np.random.default_rng(0).normal(size=(200, 2))
    blank = replace(true, slopes=np.zeros((2, 2)), values=np.zeros(2))
    found = with_conclusions(blank, inputs, Mapping(true)(inputs), ridge=1e-9)
    assert found.slopes == pytest.approx(true.slopes)
    assert found.values == pytest.approx(true.values)


def test_training_feeds_outputs_back_as_a_device_does():
    adder = Module(np.zeros((1, 2)), np.eye(2)[None], np.zeros(1), np.ones((1, 2)), np.zeros(1))
    outputs = recur(Mapping(adder), np.array([[1.0], [2], [3], [4], [5]]), steps=3)
    assert outputs.tolist() == [1, 3, 6, 4, 9]


def test_slices_keep_every_window_once_and_in_runs():
    order = shuffled_slices(generated(), np.random.default_rng(0), length=7)
    assert sorted(order) == list(range(len(generated()))) != order.tolist()
    assert (np.diff(order.reshape(-1, 7)) == 1).all()


def test_a_mask_wins_back_a_wearer_whose_sensor_is_off_on_one_axis():
    model, rng = trained_on(generated(), "rfis"), np.random.default_rng(0)
    own, later = (
        replace(each, windows=each.windows + np.int16([0, 0, 0, 0, 600, 0]))
        for each in (generated(wearers=(7,)), generated(wearers=(8,)))
    )
    mask = evolve_mask(RfisFamily().mask_problem(model, own, generated(), rng), rng).mask
    masked = Model.from_bytes(replace(model, mask_bits=mask).to_bytes())
    assert check(model, later).accuracy < 0.8
    assert check(masked, later).accuracy > 0.95
