"""Every motion sensor that a recording's tables hold, each with its clock."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

from actiserv_core.errors import InputError
from actiserv_core.signal.grid import SLOWEST_HZ
from actiserv_readers.apps import actigraph, plain
from actiserv_readers.apps.app import App
from actiserv_readers.options import Options
from actiserv_readers.sensors.evidence import Pull, is_constant_g, measure_pull
from actiserv_readers.sensors.positions import by_position
from actiserv_readers.sensors.triples import Kind, Triple, find_triples
from actiserv_readers.tables.table import Table
from actiserv_readers.timing.candidates import Candidate, find_candidates, read_as_clock
from actiserv_readers.timing.timebase import Timebase, choose_timebase
from actiserv_readers.units import split_unit, squash


@dataclass(frozen=True, eq=False)
class Channel:
    triple: Triple
    app: App
    clocks: "Clocks"

    @property
    def kind(self) -> Kind:
        return self.triple.kind

    @cached_property
    def timebase(self) -> Timebase:
        return choose_timebase(
            self.triple.table, self.triple.columns, self.clocks.candidates, self.clocks.options
        )

    @property
    def has_time(self) -> bool:
        try:
            return self.timebase is not None
        except InputError:
            return False

    @cached_property
    def pull(self) -> Pull:
        pull = measure_pull(self.triple.readings, self.timebase.rate_hz)
        size = pull.magnitude
        # Gravity alone keeps its length however fast the device turns.
        return (
            pull._replace(steady=size, least=size, resting=size) if self.kind == "gravity" else pull
        )

    @property
    def labelled_gravity(self) -> bool | None:
        """What names and the app's habits say, whatever the values."""
        if self.kind in ("total", "gravity", "linear"):
            return self.kind != "linear"
        is_unnamed = not self.triple.table.layout.has_header
        return self.app.gravity if self.kind == "acceleration" or is_unnamed else None

    @property
    def device(self) -> str:
        """Sensor Logger puts the files of a phone, a watch and headphones side by side."""
        worn = re.match(r"wrist|watch|headphone", squash(self.triple.table.name))
        return worn[0].replace("wrist", "watch") if worn else ""

    @property
    def is_uncalibrated(self) -> bool:
        return "uncalibrated" in self.triple.stem + squash(self.triple.table.name)


@dataclass(eq=False)
class Clocks:
    """A table's time columns, read once for all its sensors, and only if one is needed."""

    table: Table
    taken: set[int]
    app: App
    options: Options
    given: int | None = None

    @cached_property
    def candidates(self) -> list[Candidate]:
        if self.given is None:
            return find_candidates(self.table, self.taken, self.options, self.app.time_units)
        found = read_as_clock(self.table, self.given, self.options, self.app.time_units)
        return [found] if found else []


def find_channels(table: Table, app: App, options: Options) -> list[Channel]:
    _refuse_epochs(table, app)

    def channels_of(triples: list[Triple], time_column: int | None = None) -> list[Channel]:
        taken = {column for triple in triples for column in triple.columns}
        clocks = Clocks(table, taken, app, options, time_column)
        return [Channel(triple, app, clocks) for triple in triples if triple.kind != "other"]

    if options.columns:
        return channels_of(*_given(table, options.columns))
    if named := find_triples(table):
        return channels_of(_sorted_out(named))
    channels = channels_of(_sorted_out(by_position(table, options)))
    if table.layout.has_header and channels and not _is_plainly_motion(channels[0]):
        return []
    return channels


def _is_plainly_motion(channel: Channel) -> bool:
    """Under names with no x, y and z, any table would have three columns to offer."""
    return channel.kind == "rotation" or (
        channel.app in (plain.TABLE, actigraph.APP)
        and not channel.triple.missing
        and channel.has_time
        and channel.timebase.rate_hz > SLOWEST_HZ / 2
        and channel.pull.unit() in ("m/s2", "g")
    )


def _given(table: Table, columns: tuple[str, ...]) -> tuple[list[Triple], int | None]:
    headers = [(squash(name), split_unit(name)[0]) for name in table.layout.names]
    found = []
    for wanted in columns:
        named = [
            column
            for column, names in enumerate(headers)
            if squash(wanted) in names and squash(wanted)
        ]
        numbered = [column for column in range(len(headers)) if wanted.strip() == str(column + 1)]
        found += (named or numbered)[:1]
    if len(set(found)) < len(columns):
        return [], None
    time_column = found.pop(0) if len(found) % 3 else None
    known = {triple.columns: triple.kind for triple in find_triples(table)}
    kind = known.get(tuple(found[:3]), "acceleration")
    kinds: list[Kind] = [kind if kind in ("total", "linear") else "acceleration", "rotation"]
    return [
        Triple(
            table,
            tuple(found[start : start + 3]),
            "",
            kinds[start // 3],
            split_unit(table.layout.names[found[start]])[1],
        )
        for start in range(0, len(found), 3)
    ], time_column


def _sorted_out(triples: list[Triple]) -> list[Triple]:
    return [replace(triple, kind=_settled_kind(triple, triples)) for triple in triples]


def _settled_kind(triple: Triple, triples: list[Triple]) -> Kind:
    """The values settle what `gx` means, and whether a word in a file's name was the sensor's."""
    if triple.unit or triple.missing:
        return triple.kind
    if triple.stem == "g" and len(triples) > 1:
        return "gravity" if is_constant_g(triple.readings) else "rotation"
    if triple.stem in ("g", "") and triple.kind in ("rotation", "gravity"):
        pull = measure_pull(triple.readings, rate_hz=50)
        if (
            pull.unit() in ("m/s2", "g")
            and triple.readings.shape[1] > 10
            and not is_constant_g(triple.readings)
            and pull.least > 0.8 * pull.steady
        ):
            return "unknown"
    return triple.kind


def _refuse_epochs(table: Table, app: App) -> None:
    counted = {"axis1", "axis2", "axis3"} <= set(map(squash, table.layout.names))
    if (app.is_summary and app.is_summary(table)) or (
        counted
        and all(
            cell.isdigit()
            for row in table.layout.sample
            for name, cell in zip(table.layout.names, row, strict=True)
            if squash(name) == "axis1"
        )
    ):
        raise InputError(
            f"{table.name} holds counts or means per epoch, not raw acceleration. Export the raw "
            "data from the logger's software.",
            code="epoch_counts",
        )
