"""One machine for each activity, against all the others, with no bias."""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Self

import numpy as np

from actiserv_core.arrays import Bools, Ints
from actiserv_core.model.binary import Reader, Writer
from actiserv_core.model.classifier import Classifier, Evidence, Scorer
from actiserv_core.model.fixed import exp2, log2
from actiserv_core.model.header import Header
from actiserv_core.papers.hf_svm.features import FEATURE_COUNT, features_of
from actiserv_core.papers.parts.inputs import read_columns, write_columns

TABLE_SIZE = 256
MOST_BITS = 16


class Bits(NamedTuple):
    """The paper's k, u and v."""

    weights: int = 8
    kernel: int = 8
    inputs: int = 8


@dataclass(frozen=True, eq=False)
class Ranges:
    """Which features are read, and the range of each that fills the inputs' bits."""

    columns: Ints
    lows: Ints
    spans: Ints

    def __call__(self, features: Ints, bits: int) -> Ints:
        scaled = ((features[:, self.columns] - self.lows) << bits) // self.spans
        return scaled.clip(0, (1 << bits) - 1)


@dataclass(frozen=True, eq=False)
class HfSvmClassifier(Classifier):
    """`weights` (activities, support vectors) has no sign: `labels` gives it.

    A machine's gamma is 2 to the power of its entry in `log_gammas`. Its output, shifted right
    by its entry in `shifts`, is a place in its row of `tables`, counted from the middle.
    """

    family: ClassVar[str] = "hf-svm"

    bits: Bits
    ranges: Ranges
    support: Ints
    labels: Ints
    weights: Ints
    log_gammas: Ints
    shifts: Ints
    tables: Ints

    def start(self, mask: Bools | None) -> Scorer:
        return lambda windows: Evidence(
            self.scores(features_of(windows)), np.zeros(len(windows), bool)
        )

    def outputs(self, inputs: Ints) -> Ints:
        """The feed-forward phase: (n, activities)."""
        distances = sum(
            np.abs(x[:, None] - s) for x, s in zip(inputs.T, self.support.T, strict=True)
        )
        outputs = np.empty((len(inputs), len(self.weights)), np.int64)
        for activity, (weights, log_gamma) in enumerate(
            zip(self.weights, self.log_gammas, strict=True)
        ):
            signed = np.where(self.labels == activity, weights, -weights)
            outputs[:, activity] = laplacian(np.asarray(distances), log_gamma, self.bits) @ signed
        return outputs

    def scores(self, features: Ints) -> Ints:
        """Each machine's log odds in Q8, by way of its sigmoid's table."""
        outputs = self.outputs(self.ranges(features, self.bits.inputs))
        places = ((outputs >> self.shifts) + TABLE_SIZE // 2).clip(0, TABLE_SIZE - 1)
        chances = self.tables[np.arange(len(self.tables)), places]
        # An entry stands for the middle of its 256th. The odds are sharper than the chance.
        return log2(2 * chances + 1) - log2(2 * (TABLE_SIZE - chances) - 1)

    def write(self, out: Writer) -> None:
        out.put("u1", self.bits)
        write_columns(out, self.ranges.columns)
        out.put("i4", [self.ranges.lows, self.ranges.spans])
        out.put("u2", len(self.support))
        out.put(_unsigned(self.bits.inputs), self.support)
        out.put("u1", self.labels)
        out.put(_unsigned(self.bits.weights), self.weights)
        out.put("i1", [self.log_gammas, self.shifts])
        out.put("u1", self.tables)

    @classmethod
    def read(cls, source: Reader, header: Header) -> Self:
        bits = Bits(*source.array("u1", 3, within=(1, MOST_BITS)).tolist())
        columns = read_columns(source, FEATURE_COUNT)
        lows = source.array("i4", len(columns))
        ranges = Ranges(columns, lows, source.array("i4", len(columns), within=(1, np.inf)))
        count, activities = source.number("u2"), len(header.activities)
        return cls(
            bits,
            ranges,
            support=source.array(_unsigned(bits.inputs), count, len(columns)),
            labels=source.array("u1", count, within=(0, activities - 1)),
            weights=source.array(_unsigned(bits.weights), activities, count),
            log_gammas=source.array("i1", activities, within=(-8, 8)),
            shifts=source.array("i1", activities, within=(0, 48)),
            tables=source.array("u1", activities, TABLE_SIZE),
        )


def laplacian(distances: Ints, log_gamma: int, bits: Bits) -> Ints:
    """2 ** (-gamma * distance) in `bits.kernel` bits, short of one, by shifts and a table."""
    halvings = (distances << (8 + log_gamma)) >> bits.inputs  # Q8
    rounded = ((exp2(-halvings) << bits.kernel) + (1 << 14)) >> 15
    kernel: Ints = np.minimum(rounded, (1 << bits.kernel) - 1)
    return kernel


def _unsigned(bits: int) -> str:
    return "u1" if bits <= 8 else "u2"
