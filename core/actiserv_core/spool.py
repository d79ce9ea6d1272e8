"""Rows that gather while a long file is read."""

from tempfile import SpooledTemporaryFile
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

# About a day's windows. More wait on disk until the reader has given back its memory.
_MOST_HELD_BYTES = 2 << 20


class Spool(SpooledTemporaryFile[bytes]):
    """An array kept for each batch would lie between the reader's large ones, and pin the heap."""

    def __init__(self, dtype: DTypeLike) -> None:
        super().__init__(_MOST_HELD_BYTES)
        self._dtype = dtype

    def add(self, batch: NDArray[Any]) -> None:
        self.write(np.asarray(batch, self._dtype).tobytes())

    def gathered(self) -> NDArray[Any]:
        self.seek(0)
        return np.frombuffer(self.read(), self._dtype)
