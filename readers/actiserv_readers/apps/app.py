"""What there is to know about an app or a logger. Most need only a pattern and their units."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from actiserv_core.arrays import Floats
from actiserv_readers.apps.metadata import Metadata
from actiserv_readers.findings import Verdict
from actiserv_readers.options import Sign
from actiserv_readers.tables.table import Table
from actiserv_readers.units import squash


class Clues(NamedTuple):
    """What may tell Android's sign from Apple's."""

    table: Table
    head: Floats  # the acceleration (3, n) in the table's first rows, as written
    in_g: bool  # it, or any other acceleration from the same device
    has_dates: bool
    metadata: Metadata


@dataclass(frozen=True)
class App:
    format: str
    title: str

    # Any one of these tells its tables.
    preamble: str | None = None  # a pattern in the lines above the table
    names: str | None = None  # a pattern in its squashed names, sorted and joined by spaces
    header: str | None = None  # how they begin, joined by commas, where they are too common
    looks: Callable[[Table], str | None] | None = None  # gives its reason

    # Its habits. None is left to the header and the values.
    gravity: bool | None = True  # in a column that is called just acceleration
    units: str | None = "m/s2"
    other_units: str | None = None  # that it writes on some devices, so they are no surprise
    gyro_units: str | None = "rad/s"
    likely_gyro_units: str = "rad/s"  # where nothing moves
    time_units: str | None = None
    sign: Sign | Callable[[Clues], Verdict | None] | None = "android"
    follows_summer_time: bool = True
    idle_s: float = 60.0  # one reading that lasts this long is no measurement
    sleeps: bool = False  # so a gap may be time in which the device was worn and still

    is_summary: Callable[[Table], bool] | None = None  # of epochs, in place of samples
    exports_every_sensor: bool = False  # so files that are not used are no news
    gravity_hint: str = ""  # how to record with gravity

    def evidence(self, table: Table) -> str | None:
        """What shows that it wrote this table, if anything does."""
        names = list(map(squash, table.layout.names))
        if self.preamble and re.search(self.preamble, table.layout.preamble, re.I):
            return "the lines above the table say so"
        if (self.names and re.search(self.names, " ".join(sorted(filter(None, names))))) or (
            self.header and ",".join(names).startswith(self.header)
        ):
            return "by the names of the columns"
        return self.looks(table) if self.looks else None
