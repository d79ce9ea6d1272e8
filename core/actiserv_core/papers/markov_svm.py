"""One-against-one SVMs whose confidences feed the Markov chain that every family has."""

from dataclasses import dataclass
from typing import ClassVar, Self

from actiserv_core.arrays import Counts, Floats
from actiserv_core.model.binary import Reader, Writer
from actiserv_core.model.header import Header
from actiserv_core.papers.parts.inputs import Inputs
from actiserv_core.papers.parts.memoryless import Memoryless
from actiserv_core.papers.parts.pairwise import PairwiseSvm


@dataclass(frozen=True, eq=False)
class MarkovSvmClassifier(Memoryless):
    family: ClassVar[str] = "markov-svm"

    inputs: Inputs
    svm: PairwiseSvm

    def evidence_bits(self, windows: Counts) -> Floats:
        return self.svm.evidence_bits(self.inputs.of_windows(windows))

    def write(self, out: Writer) -> None:
        self.inputs.write(out)
        self.svm.write(out)

    @classmethod
    def read(cls, source: Reader, header: Header) -> Self:
        inputs = Inputs.read(source, header.sensors)
        return cls(inputs, PairwiseSvm.read(source, header, features=len(inputs)))
