"""Makes a reliability of 0.9 mean "right nine times in ten"."""

from dataclasses import replace

import numpy as np
from sklearn.linear_model import LogisticRegression

from actiserv_core.arrays import Bools, Floats, Ints
from actiserv_core.model.fixed import BIT
from actiserv_core.model.header import Header
from actiserv_core.model.recurrence import log_odds

# Made-up answers that take the belief at its word: they decide if real ones are few, or all right.
_PRIOR_BITS = np.array([0.0, 0.0, 4.0, 4.0])
_PRIOR_RIGHT = np.array([True, False, True, False])
_PRIOR_WEIGHTS = np.array([2.0, 2.0, 16.0, 1.0])


def calibrated(header: Header, beliefs: Ints, right: Bools, weights: Floats | float = 1) -> Header:
    """Platt scaling of the live belief, from answers on wearers that the set has not seen."""
    bits = np.r_[log_odds(beliefs) / BIT, _PRIOR_BITS]
    fit = LogisticRegression(C=100).fit(
        bits[:, None] * np.log(2),
        np.r_[right, _PRIOR_RIGHT],
        sample_weight=np.r_[np.ones(len(right)) * weights, _PRIOR_WEIGHTS],
    )
    return replace(
        header,
        reliability_slope=int(np.clip(fit.coef_[0, 0], 0.05, 8) * BIT),
        reliability_offset=int(np.clip(fit.intercept_[0] / np.log(2), -15, 15) * BIT),
    )
