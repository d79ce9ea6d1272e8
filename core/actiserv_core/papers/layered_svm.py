"""An SVM on the verdicts of one-against-all SVMs and on selected features.

After Geis, Srinivas and Talreja: Activity Recognition Using Cell Phones.
"""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from actiserv_core.arrays import Counts, Floats, Ints
from actiserv_core.model.binary import Reader, Writer
from actiserv_core.model.header import Header
from actiserv_core.papers.parts.inputs import Inputs, read_columns, write_columns
from actiserv_core.papers.parts.machines import Machines
from actiserv_core.papers.parts.memoryless import Memoryless
from actiserv_core.papers.parts.pairwise import PairwiseSvm
from actiserv_core.rules.scaling import STEPS_PER_DEVIATION


@dataclass(frozen=True, eq=False)
class LayeredSvmClassifier(Memoryless):
    """`lower` reads every input, and `upper` the `selected` ones."""

    family: ClassVar[str] = "layered-svm"

    inputs: Inputs
    lower: Machines
    selected: Ints
    upper: PairwiseSvm

    def evidence_bits(self, windows: Counts) -> Floats:
        inputs = self.inputs.of_windows(windows)
        return self.upper.evidence_bits(with_verdicts(inputs[:, self.selected], self.lower(inputs)))

    def write(self, out: Writer) -> None:
        self.inputs.write(out)
        self.lower.write(out)
        write_columns(out, self.selected)
        self.upper.write(out)

    @classmethod
    def read(cls, source: Reader, header: Header) -> Self:
        inputs, activities = Inputs.read(source, header.sensors), len(header.activities)
        lower = Machines.read(source, machines=activities, features=len(inputs))
        selected = read_columns(source, len(inputs))
        upper = PairwiseSvm.read(source, header, features=len(selected) + activities)
        return cls(inputs, lower, selected, upper)


def with_verdicts(inputs: Ints, outputs: Floats) -> Ints:
    """Append "this activity" or "not this" from each machine, as one deviation up or down."""
    return np.hstack([inputs, np.where(outputs > 0, STEPS_PER_DEVIATION, -STEPS_PER_DEVIATION)])
