import numpy as np
import pytest

from actiserv_core.papers.layered_svm import with_verdicts
from actiserv_core.papers.ovo_ensemble.classifier import points
from actiserv_core.papers.parts.memoryless import scores_of
from actiserv_core.papers.plurality import drawn


def test_a_voter_gives_its_confidence_only_to_the_activity_that_it_picks():
    # The pairs are (0, 1), (0, 2) and (1, 2).
    chances = np.array([[[0.9, 0.4, 0.7]], [[0.2, 0.6, 0.5]]])
    assert points(chances, 3)[0] == pytest.approx([0.9 + 0.6, 0.7 + 0.8, 0.6])


@pytest.mark.parametrize(
    ("votes", "winners"),
    [([0, 1, 0], [1] * 6), ([1, 0, 1], [0, 2] * 3), ([0, 0, 0], [0, 1, 2] * 2)],
)
def test_the_lot_is_fair_among_the_leaders_and_never_picks_another(votes, winners):
    picked = drawn(np.tile(np.array(votes, bool), (6, 1)), lots=np.arange(-6, 0))
    assert picked.tolist() == np.eye(3, dtype=bool)[winners].tolist()


def test_the_upper_layer_reads_verdicts_and_not_margins():
    assert with_verdicts(np.array([[7]]), np.array([[0.01, -5.0]])).tolist() == [[7, 32, -32]]


def test_the_narrowest_lead_survives_rounding():
    assert scores_of(np.array([[1.0, 1.0 + 1e-9, -np.inf]])).tolist() == [[-1, 0, -64 * 256]]
