import numpy as np
import pytest
from scipy.optimize import minimize
from sklearn.metrics.pairwise import laplacian_kernel, manhattan_distances

from actiserv_core.model.model import assemble
from actiserv_core.papers.hf_svm.classifier import Bits
from actiserv_core.papers.hf_svm.features import features_of
from actiserv_learning.headers import header_for
from actiserv_learning.papers.hf_svm.family import fit_unrounded, rounded, unit_inputs
from actiserv_learning.papers.hf_svm.machines import fit_machines, kernel_of, solve_without_bias
from actiserv_learning.settings import Settings
from rig.generated import generated


@pytest.mark.parametrize(("cost", "alphas"), [(10, [2, 2]), (1.5, [1.5, 1.5])])
def test_two_opposite_windows_get_the_weights_that_put_them_on_the_margin(cost, alphas):
    kernel = np.array([[1, 0.5], [0.5, 1]])
    assert solve_without_bias(kernel, np.array([1, -1]), cost) == pytest.approx(alphas, abs=0.01)


@pytest.mark.parametrize("cost", [1, 16])
def test_the_solution_without_a_bias_agrees_with_a_general_optimiser(cost):
    rng = np.random.default_rng(0)
    inputs = rng.random((60, 4))
    signs = np.where(inputs[:, 0] + rng.normal(0, 0.1, 60) > 0.75, 1, -1)
    q = laplacian_kernel(inputs, gamma=np.log(2) / 2) * np.outer(signs, signs)
    searched = minimize(
        lambda a: (a @ q @ a / 2 - a.sum(), q @ a - 1),
        np.zeros(60),
        jac=True,
        bounds=[(0, cost)] * 60,
        tol=1e-14,
    ).x
    alphas = solve_without_bias(kernel_of(manhattan_distances(inputs), -1), signs, cost)
    assert alphas == pytest.approx(searched, abs=0.02)
    assert abs(alphas @ signs) > 0.1, "a bias would have made this zero"


def test_the_grid_gives_a_finer_pattern_a_narrower_kernel():
    inputs, fold = np.linspace(0, 1, 120)[:, None], np.arange(120) % 3
    tasks = np.where([inputs[:, 0] > 0.5, np.sin(25 * inputs[:, 0]) > 0], 1, -1)
    plain, striped = fit_machines(inputs, tasks, [fold == number for number in range(3)])
    assert plain.cost * 2.0**plain.log_gamma < striped.cost * 2.0**striped.log_gamma


@pytest.mark.parametrize(("bits", "tolerance"), [(Bits(), 0.1), (Bits(16, 16, 16), 0.02)])
def test_stored_integers_follow_the_floating_point_machines(bits, tolerance):
    header = header_for(generated(), Settings())
    exact = fit_unrounded(generated(), header, Settings(), np.random.default_rng(0))
    stored = assemble(header, rounded(exact, bits)).classifier
    features = features_of(generated(wearers=(7, 8)).windows)
    outputs = stored.outputs(stored.ranges(features, bits.inputs))
    assert outputs.dtype == np.int64
    unseen, known = (unit_inputs(exact.ranges, rows) for rows in (features, exact.features))
    for activity, machine in enumerate(exact.machines):
        kernel = laplacian_kernel(unseen, known, gamma=np.log(2) * 2.0**machine.log_gamma)
        expected = kernel @ np.where(exact.labels == activity, machine.alphas, -machine.alphas)
        margin = (2**bits.weights - 1) * 2**bits.kernel / machine.cost
        assert outputs[:, activity] / margin == pytest.approx(expected, abs=tolerance)
