import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from actiserv_core.model.fixed import ONE
from actiserv_core.model.recurrence import reliability
from actiserv_learning.calibration import calibrated
from actiserv_learning.checks import split_in_blocks
from actiserv_learning.genetic import MaskProblem, evolve_mask
from actiserv_learning.headers import header_for
from actiserv_learning.settings import Settings
from rig.generated import annotated, generated
from rig.motion import motion


@given(st.integers(7, 90))
def test_held_back_windows_share_no_sample_with_the_others(seconds):
    fit, held_back = split_in_blocks(annotated(motion("walking", seconds), "walking"))
    assert len(fit) >= len(held_back) > 0
    assert np.abs(fit.start_s[:, None] - held_back.start_s).min() > 2.55


def test_calibration_makes_an_overconfident_belief_honest():
    rng = np.random.default_rng(0)
    bits = rng.uniform(0, 10, 20_000)
    beliefs, chances = np.rint(ONE / (1 + 2**-bits)).astype(int), 1 / (1 + 2 ** (1 - bits / 2))
    header = calibrated(header_for(generated(), Settings()), beliefs, rng.random(20_000) < chances)
    np.testing.assert_allclose(reliability(header, beliefs) / ONE, chances, atol=0.02)


def test_evolution_finds_a_hidden_mask_and_repeats_itself():
    hidden = np.random.default_rng(0).random((3, 12)) > 0.25
    problem = MaskProblem(hidden.shape, lambda masks: (masks != hidden).sum(axis=(1, 2)) * 1.0)
    evolved, again = (evolve_mask(problem, np.random.default_rng(1)) for _ in range(2))
    np.testing.assert_array_equal(evolved.mask, hidden)
    assert evolved.fitness == again.fitness == tuple(sorted(evolved.fitness))
    assert (evolved.fitness[0], evolved.fitness[-1]) == (-(~hidden).sum(), 0)
