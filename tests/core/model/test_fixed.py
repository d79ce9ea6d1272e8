import math

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from actiserv_core.model.fixed import BIT, ONE, exp2, isqrt, log2


@given(st.integers(1, 2**47 - 1))
def test_log2_is_within_its_stated_error(value):
    assert abs(log2(np.array([value]))[0] / BIT - math.log2(value)) <= 0.012


def test_log2_is_exact_at_powers_of_two_and_never_falls():
    assert log2(1 << np.arange(47)).tolist() == list(range(0, 47 * BIT, BIT))
    assert (np.diff(log2(np.arange(1, 200_000))) >= 0).all()


def test_exp2_is_within_its_stated_error():
    bits = -np.arange(20 * BIT)
    np.testing.assert_allclose(exp2(bits), ONE * 2 ** (bits / BIT), rtol=0.004, atol=1)


@given(st.integers(1, 2**26 - 1))
def test_isqrt_is_exact_on_both_sides_of_a_square(root):
    assert isqrt(np.array([root**2 - 1, root**2])).tolist() == [root - 1, root]
