"""Whether a window is like anything that the set was trained on."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from actiserv_core.arrays import Bools, Ints
from actiserv_core.model.binary import Reader, Writer

MOST_CLUSTERS = 1024
LARGEST_GAP = 255  # 16 deviations


@dataclass(frozen=True, eq=False)
class Novelty:
    """Clusters of the level features that ignore orientation, each of one activity.

    A gain is 2**16 over the cluster's deviation in that feature.
    """

    activities: Ints
    centres: Ints
    gains: Ints
    threshold: int

    def distances(self, levels: Ints) -> Ints:
        """Squared distances (n, clusters) in Q8 deviations, below 2**21."""
        gaps = np.abs(levels[:, None, : self.centres.shape[1]] - self.centres)  # < 2**16
        scaled = np.minimum(gaps * self.gains >> 12, LARGEST_GAP)  # the product is below 2**31
        distances: Ints = np.vecdot(scaled, scaled)
        return distances

    def flags(self, levels: Ints) -> Bools:
        flags: Bools = self.distances(levels).min(axis=1) > self.threshold
        return flags

    def write(self, out: Writer) -> None:
        out.put("u2", len(self.centres))
        out.put("u1", self.activities)
        out.put("i2", self.centres)
        out.put("i2", self.gains)
        out.put("u4", self.threshold)

    @classmethod
    def read(cls, source: Reader, *, activities: int, features: int) -> Self:
        clusters = source.number("u2", within=(1, MOST_CLUSTERS))
        return cls(
            activities=source.array("u1", clusters, within=(0, activities - 1)),
            centres=source.array("i2", clusters, features),
            gains=source.array("i2", clusters, features, within=(0, 32767)),
            threshold=source.number("u4"),
        )
