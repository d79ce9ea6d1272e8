"""Some or all of the default family's features, standardised to int8."""

from dataclasses import dataclass
from typing import Self

from actiserv_core.arrays import Counts, Ints
from actiserv_core.model.binary import Reader, Writer
from actiserv_core.rules.features import feature_count, features_of
from actiserv_core.rules.scaling import Scaling
from actiserv_core.signal.grid import Profile


@dataclass(frozen=True, eq=False)
class Inputs:
    sensors: Profile
    columns: Ints
    scaling: Scaling

    def __len__(self) -> int:
        return len(self.columns)

    def of_windows(self, windows: Counts) -> Ints:
        return self.of_features(features_of(windows, self.sensors))

    def of_features(self, features: Counts) -> Ints:
        return self.scaling(features[:, self.columns])

    def write(self, out: Writer) -> None:
        write_columns(out, self.columns)
        self.scaling.write(out)

    @classmethod
    def read(cls, source: Reader, sensors: Profile) -> Self:
        columns = read_columns(source, feature_count(sensors))
        return cls(sensors, columns, Scaling.read(source, len(columns)))


def write_columns(out: Writer, columns: Ints) -> None:
    out.put("u2", [len(columns), *columns])


def read_columns(source: Reader, available: int) -> Ints:
    count = source.number("u2", within=(1, available))
    return source.array("u2", count, within=(0, available - 1))
