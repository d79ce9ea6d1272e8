"""Curves that turn an SVM's output J into log odds, as the coefficients of a J² + b J + c."""

from collections.abc import Callable

import numpy as np
from sklearn.linear_model import LogisticRegression

from actiserv_core.arrays import Bools, Floats

# Two made-up windows on the margins. They decide where no real ones could be held out.
_MARGINS = np.array([1.0, -1.0])


def heaviside(outputs: Floats, positive: Bools) -> Floats:
    return np.array([0, 1e9, 0])


def tanh(outputs: Floats, positive: Bools) -> Floats:
    """(1 + tanh J) / 2 is the logistic function of 2 J."""
    return np.array([0, 2.0, 0])


def sigmoid(outputs: Floats, positive: Bools) -> Floats:
    return np.pad(_likeliest_polynomial(outputs, positive, degree=1), (1, 0))


def gaussian(outputs: Floats, positive: Bools) -> Floats:
    """Bayes' rule for two normal laws, fitted by conditional likelihood.

    The log ratio of two weighted normal densities is a quadratic, and every quadratic is one,
    so the paper's five parameters come down to three and its search to a logistic regression.
    """
    return _likeliest_polynomial(outputs, positive, degree=2)


CONFIDENCES: dict[str, Callable[[Floats, Bools], Floats]] = {
    curve.__name__: curve for curve in (heaviside, tanh, sigmoid, gaussian)
}


def _likeliest_polynomial(outputs: Floats, positive: Bools, *, degree: int) -> Floats:
    """Platt's targets stop short of 0 and 1, so that a perfect split gives a finite slope."""
    outputs, positive = np.r_[outputs, _MARGINS], np.r_[positive, _MARGINS > 0]
    targets = np.where(positive, 1 - 1 / (positive.sum() + 2), 1 / ((~positive).sum() + 2))
    powers = np.vander(outputs, degree + 1)[:, :-1]
    fit = LogisticRegression(C=1e4, solver="newton-cholesky").fit(
        np.vstack([powers, powers]),
        np.repeat([True, False], len(outputs)),
        sample_weight=np.r_[targets, 1 - targets],
    )
    return np.append(fit.coef_, fit.intercept_)
