"""A vote among one-against-all SVMs.

After Geis, Srinivas and Talreja: Activity Recognition Using Cell Phones.
"""

from dataclasses import dataclass
from typing import ClassVar, Self

from actiserv_core.arrays import Bools, Counts, Floats, Ints
from actiserv_core.model.binary import Reader, Writer
from actiserv_core.model.fixed import BIT
from actiserv_core.model.header import Header
from actiserv_core.papers.parts.inputs import Inputs
from actiserv_core.papers.parts.machines import Machines
from actiserv_core.papers.parts.memoryless import Memoryless

_BITS_PER_VOTE = 8


@dataclass(frozen=True, eq=False)
class PluralityClassifier(Memoryless):
    family: ClassVar[str] = "plurality"

    inputs: Inputs
    machines: Machines

    def evidence_bits(self, windows: Counts) -> Floats:
        inputs = self.inputs.of_windows(windows)
        votes = self.machines(inputs) > 0
        # The lot barely counts, so the live answer breaks a tie by the past instead.
        return _BITS_PER_VOTE * votes + drawn(votes, lots=inputs.sum(axis=1)) / BIT

    def write(self, out: Writer) -> None:
        self.inputs.write(out)
        self.machines.write(out)

    @classmethod
    def read(cls, source: Reader, header: Header) -> Self:
        inputs, activities = Inputs.read(source, header.sensors), len(header.activities)
        return cls(inputs, Machines.read(source, machines=activities, features=len(inputs)))


def drawn(votes: Bools, lots: Ints) -> Bools:
    """One of each row's leaders. The report draws at random; a device must be repeatable."""
    leaders = votes == votes.max(axis=1, keepdims=True)
    place = lots % leaders.sum(axis=1) + 1
    winner: Bools = leaders & (leaders.cumsum(axis=1) == place[:, None])
    return winner
