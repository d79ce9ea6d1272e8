"""Fixed-point functions that every runtime computes to the same bits.

"Qn" means scaled by 2**n. Right shifts round down, also below zero.
"""

import numpy as np

from actiserv_core.arrays import Floats, Ints

BIT = 256  # one bit of evidence, in Q8
ONE = 1 << 15  # a probability of one, in Q15


def _octave(fraction: Ints) -> Ints:
    """log2(1 + fraction), from Q15 to Q8: a chord, and a bow on it."""
    bow = (fraction * (ONE - fraction) >> 15) * 89 >> 8
    return (fraction + bow) >> 7


_OCTAVE = _octave(np.arange(ONE)).astype(np.uint8)


def log2(values: Ints) -> Ints:
    """The logarithm in Q8 of values in [1, 2**47), within 0.012."""
    mantissa, bits = np.frexp(values.astype(np.float64))  # exact; [0.5, 1)
    fraction = (mantissa * (2 * ONE)).astype(np.int64) - ONE
    result: Ints = (bits.astype(np.int64) - 1 << 8) + _OCTAVE.take(fraction)
    return result


def _halvings(bits: Ints) -> Ints:
    fraction = -bits & 255
    mantissa = ONE + (fraction << 7) - (fraction * (256 - fraction) * 44 >> 8)
    result: Ints = mantissa >> -(-bits >> 8)
    return result


_HALVINGS = _halvings(np.arange(16 * BIT + 1))


def exp2(bits: Ints) -> Ints:
    """2**bits in Q15 for Q8 bits of zero or less, within 0.4% and one unit."""
    return _HALVINGS.take(-bits, mode="clip")


def isqrt(values: Ints) -> Ints:
    """The square root, rounded down. IEEE 754 makes this exact for values below 2**52."""
    roots: Ints = np.sqrt(values).astype(values.dtype)
    return roots


def clamp(values: Ints, low: int, high: int) -> Ints:
    """`np.clip`, whose checks take longer than the work on one window."""
    clamped: Ints = np.minimum(np.maximum(values, low), high)
    return clamped


def dot(left: Ints | Floats, right: Floats) -> Ints:
    """A matrix product of whole numbers, as int64.

    numpy is quick only at floating-point products. They hold whole numbers exactly, in any order
    of summation, while sums stay below 2**24 if `right` is float32 and 2**53 if it is float64.
    """
    product: Ints = (left.astype(right.dtype, copy=False) @ right).astype(np.int64)
    return product
