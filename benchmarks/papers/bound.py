"""The generalisation bound of Anguita and others for a machine with whole-number weights."""

import math


def machine_count(windows: int, bits: int, nonzero: int) -> int:
    """Equation 14: the weight vectors with 1 to `nonzero` entries set, and not all even.

    The printed summand does not depend on its index. It counts these once the index replaces d.
    """
    count, places, fillings, even_fillings = 0, 1, 1, 1
    for used in range(1, nonzero + 1):
        places = places * (windows - used + 1) // used
        fillings *= 2**bits - 1
        even_fillings *= 2 ** (bits - 1) - 1
        count += places * (fillings - even_fillings)
    return count


def error_bound(
    training_error: float, *, windows: int, bits: int, nonzero: int, delta: float = 0.05
) -> float:
    """Equation 16, which holds with a chance of 1 - delta for independent windows."""
    log_count = math.log(max(machine_count(windows, bits, nonzero), 1))
    return training_error + math.sqrt((log_count - math.log(delta)) / (2 * windows))
