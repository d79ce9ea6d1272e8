"""Short names for the array types used throughout, and the length of vectors."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Bools: TypeAlias = NDArray[np.bool_]
Counts: TypeAlias = NDArray[np.int16]
Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Names: TypeAlias = NDArray[np.str_]


def lengths(vectors: Floats) -> Floats:
    """Of the columns of (axes, n), in half the time that `np.linalg.norm` takes."""
    found: Floats = np.sqrt(np.einsum("ij,ij->j", vectors, vectors))
    return found
