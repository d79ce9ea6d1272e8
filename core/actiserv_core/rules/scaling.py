"""Features of every size become int8, with 32 steps to a standard deviation."""

from dataclasses import dataclass
from typing import Self

from actiserv_core.arrays import Ints
from actiserv_core.model.binary import Reader, Writer
from actiserv_core.model.fixed import clamp

STEPS_PER_DEVIATION = 32
GAIN_BITS = 12


@dataclass(frozen=True, eq=False)
class Scaling:
    means: Ints
    gains: Ints

    def __call__(self, features: Ints) -> Ints:
        """Scale the first features, as many as are given."""
        count = features.shape[1]
        products = (features - self.means[:count]) * self.gains[:count]  # ±2**31
        return clamp(products >> GAIN_BITS, -127, 127)

    def write(self, out: Writer) -> None:
        out.put("i2", self.means)
        out.put("i2", self.gains)

    @classmethod
    def read(cls, source: Reader, features: int) -> Self:
        return cls(source.array("i2", features), source.array("i2", features, within=(0, 32767)))
