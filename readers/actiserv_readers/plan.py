"""How a recording will be read, decided step by step from samples of its tables."""

from dataclasses import dataclass, replace
from datetime import tzinfo

from actiserv_core.errors import InputError
from actiserv_readers import telling
from actiserv_readers.apps import phyphox, recognise
from actiserv_readers.apps.app import App, Clues
from actiserv_readers.apps.metadata import Metadata, is_metadata, read_metadata
from actiserv_readers.calibration.acceleration import Calibration
from actiserv_readers.calibration.choice import best_way
from actiserv_readers.calibration.rotation import find_rotation_unit
from actiserv_readers.calibration.sign import find_sign
from actiserv_readers.containers.files import File
from actiserv_readers.containers.foreign import foreign_format
from actiserv_readers.containers.unpack import as_text_files, may_hold_motion, several_recordings
from actiserv_readers.findings import Findings
from actiserv_readers.limits import FASTEST_RAD_S, HARDEST_MS2, MOST_TABLES
from actiserv_readers.loggers import open_log
from actiserv_readers.options import Options
from actiserv_readers.sensors.channels import Channel, find_channels
from actiserv_readers.sensors.selection import Way, find_rotation, find_ways, lead_s, sound_channels
from actiserv_readers.streams import Feed, Stream
from actiserv_readers.tables.columnar import open_columnar
from actiserv_readers.tables.delimited import DelimitedTable
from actiserv_readers.tables.packets import unrolled
from actiserv_readers.tables.subsets import one_device, split_by_sensor
from actiserv_readers.tables.table import Table
from actiserv_readers.timing.parts import join_parts
from actiserv_readers.units import rotation_rad_s

# With what wrote each, and how that is known.
Tables = dict[Table, tuple[App, str]]


@dataclass(frozen=True)
class Plan:
    feeds: list[Feed]  # acceleration, then gravity to add and rotation, if any
    gravity: bool
    zone: tzinfo | None
    starts_s: list[tuple[float, float]]


def make_plan(name: str, files: list[File], options: Options, findings: Findings) -> Plan:
    """`files` are unpacked."""
    metadata, tables = Metadata(), _find_log(name, files)
    if not tables:
        metadata = read_metadata(files := as_text_files(files))
        tables = _find_tables(name, files, metadata, options)

    channels = [
        one for table, (app, _) in tables.items() for one in find_channels(table, app, options)
    ]
    channels = sound_channels(channels, name, options, findings)
    way, calibration = best_way(find_ways(channels, options), name, options, findings)
    leader = way.acceleration
    app, reason = tables[leader.triple.table]
    findings.conclude("format", app.title, reason)
    telling.tell_acceleration(findings, leader, calibration)

    clues = _clues(leader, calibration, channels, metadata)
    sign = find_sign(app, clues, options, adds_gravity=bool(way.gravity))
    findings.tell("sign", sign, "--sign")
    feeds = _acceleration_feeds(way, calibration, -1 if sign.value == "apple" else 1)
    if options.sensors not in ("accel", "linear") and (
        rotation := find_rotation(leader, channels, findings)
    ):
        feeds += _rotation_feeds(rotation, feeds, calibration, options, findings)

    telling.tell_time(findings, feeds)
    telling.tell_files(findings, feeds, [file for file in files if not is_metadata(file)])
    has_pauses = app is phyphox.APP and leader.timebase.clock.base == "elapsed"
    return Plan(feeds, calibration.has_gravity, metadata.zone, metadata.starts_s * has_pauses)


def _find_log(name: str, files: list[File]) -> Tables:
    logs = [log for file in filter(may_hold_motion, files) if (log := open_log(file, files))]
    if len(logs) > 1:
        raise several_recordings(name)
    return {log: (log.app, "it is the logger's own file") for log in logs}


def _find_tables(name: str, files: list[File], metadata: Metadata, options: Options) -> Tables:
    filled = list(filter(may_hold_motion, files))
    candidates = [file for file in filled if not is_metadata(file)] or filled
    opened = (
        open_columnar(file) or DelimitedTable.open(file)
        for file in candidates
        if not foreign_format(file)
    )
    if len(wholes := join_parts(list(filter(None, opened)), options)) > MOST_TABLES:
        raise several_recordings(name)
    tables = [
        unrolled(one_device(sensor, options.device))
        for table in wholes
        for sensor in split_by_sensor(table)
    ]
    if not tables:
        raise _no_table(name, candidates)
    return {table: recognise(table, metadata) for table in tables}


def _clues(
    leader: Channel, calibration: Calibration, channels: list[Channel], metadata: Metadata
) -> Clues:
    """Without metadata, an uncalibrated file in g still gives an iPhone away."""
    in_g = calibration.unit.value == "g" or any(
        channel.kind == "total" and channel.app.other_units and channel.pull.unit() == "g"
        for channel in channels
    )
    has_dates = leader.timebase.clock.base == "local"
    return Clues(leader.triple.table, leader.triple.head, in_g, has_dates, metadata)


def _acceleration_feeds(way: Way, calibration: Calibration, sign: int) -> list[Feed]:
    scale, leader = sign * calibration.unit_ms2, way.acceleration
    if not way.gravity:
        has_gravity = calibration.has_gravity
        return [Feed(leader, "acceleration", scale, HARDEST_MS2, has_gravity, calibration.zero)]
    ahead_s = lead_s(way.gravity, leader)
    return [
        Feed(leader, "acceleration", scale, HARDEST_MS2),
        Feed(way.gravity, "gravity", scale, HARDEST_MS2, zeros_are_missing=True, lead_s=ahead_s),
    ]


def _rotation_feeds(
    channel: Channel,
    feeds: list[Feed],
    calibration: Calibration,
    options: Options,
    findings: Findings,
) -> list[Feed]:
    raw = Feed(channel, "rotation", 1.0, 1e9, lead_s=lead_s(channel, feeds[0].channel))
    rows = Stream([*feeds, raw], options.zone, Findings(), glance=True)
    unit = find_rotation_unit(channel, rows, calibration, options)
    telling.tell_rotation(findings, channel, unit)
    return [replace(raw, scale=rotation_rad_s(unit.value), largest=FASTEST_RAD_S)] if unit else []


def _no_table(name: str, files: list[File]) -> InputError:
    if refusal := next(filter(None, map(foreign_format, files)), None):
        return refusal
    if not any(file.signature.strip() for file in files):
        return InputError(
            f"{name} is empty, or has no motion sensor in it. Export the recording again.",
            code="no_samples",
        )
    return InputError(
        f"{name} is not a motion file: it has no rows of numbers. Export the accelerometer's "
        "samples as CSV.",
        code="not_motion",
    )
