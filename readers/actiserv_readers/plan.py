"""How a recording will be read, decided from the heads of its tables and told as findings."""

from dataclasses import dataclass, replace
from datetime import tzinfo

import numpy as np

from actiserv_core.errors import InputError
from actiserv_readers.containers.files import File
from actiserv_readers.containers.stacked import unstacked
from actiserv_readers.findings import Findings
from actiserv_readers.options import Options
from actiserv_readers.sensors.apps import PHYPHOX, SENSOR_LOGGER, App, recognise
from actiserv_readers.sensors.calibration import Verdict, find_sign
from actiserv_readers.sensors.channels import Channel, find_channels
from actiserv_readers.sensors.metadata import is_metadata, read_metadata
from actiserv_readers.sensors.rotation import find_rotation_unit
from actiserv_readers.sensors.selection import Selection, select
from actiserv_readers.streams import FASTEST_RAD_S, HARDEST_MS2, Feed, Stream
from actiserv_readers.tables.table import Table
from actiserv_readers.units import ROTATION_RAD_S

NO_GRAVITY = (
    "Without gravity, postures cannot be told apart: the linear profile is used, and sitting, "
    "standing and lying are all reported as still."
)


@dataclass(frozen=True)
class Plan:
    feeds: list[Feed]  # acceleration, then gravity to add and rotation, if any
    gravity: bool
    zone: tzinfo | None
    starts_s: list[tuple[float, float]]


def make_plan(name: str, files: list[File], options: Options, findings: Findings) -> Plan:
    metadata = read_metadata(files)
    candidates = [file for file in files if not is_metadata(file)] or files
    tables = [
        part for table in filter(None, map(Table.open, candidates)) for part in unstacked(table)
    ]
    if not tables:
        raise _no_table(name, candidates)
    apps = {table: recognise(table, phyphox_metadata=metadata.phyphox) for table in tables}
    channels = [
        found for table in tables for found in find_channels(table, apps[table][0], options)
    ]
    selection = select(channels, name, options, findings)

    leader, calibration = selection.acceleration, selection.calibration
    app, reason = apps[leader.triple.table]
    findings.conclude("format", app.title, reason)
    _tell_columns(findings, "acceleration", leader)
    _tell(findings, "gravity", calibration.gravity, "--gravity")
    _tell(findings, "acceleration unit", _spelled(calibration.unit), "--units")
    sign = find_sign(leader, _least_unit(selection, channels), metadata, options)
    _tell(findings, "sign", sign, "--sign")
    if not selection.has_gravity:
        findings.warn(NO_GRAVITY + _hint(app))

    scale = calibration.unit_ms2 * (-1 if sign.value == "apple" else 1)
    zeros_are_missing = selection.has_gravity and not selection.gravity
    feeds = [Feed(leader, "acceleration", scale, HARDEST_MS2, zeros_are_missing)]
    if selection.gravity:
        feeds.append(Feed(selection.gravity, "gravity", scale, HARDEST_MS2, True))
    if selection.rotation and _is_in_counts(selection, options):
        findings.warn(
            f"{selection.rotation.triple} are left out: like the acceleration, they seem to be "
            "raw counts, whose size nothing tells. If not, use --gyro-units."
        )
    elif selection.rotation:
        feeds.append(
            _rotation_feed(selection.rotation, feeds, selection.has_gravity, options, findings)
        )
    _tell_time(findings, feeds)
    runs = metadata.starts_s if app is PHYPHOX and leader.timebase.clock.base == "elapsed" else []
    return Plan(feeds, selection.has_gravity, metadata.zone, runs)


def _is_in_counts(selection: Selection, options: Options) -> bool:
    rotation = selection.rotation
    return (
        rotation is not None
        and selection.calibration.unit.value[0].isdigit()
        and not (options.gyro_units or rotation.triple.unit)
        and not np.any(np.nan_to_num(rotation.triple.head) % 1)
    )


def _rotation_feed(
    channel: Channel, feeds: list[Feed], gravity: bool, options: Options, findings: Findings
) -> Feed:
    raw = Feed(channel, "rotation", 1.0, 1e9)
    rows = Stream([*feeds, raw], options.zone, Findings())
    unit = find_rotation_unit(channel, rows, gravity=gravity, options=options)
    _tell_columns(findings, "rotation", channel)
    _tell(findings, "rotation unit", unit, "--gyro-units")
    return replace(raw, scale=ROTATION_RAD_S[unit.value], largest=FASTEST_RAD_S)


def _least_unit(selection: Selection, channels: list[Channel]) -> str:
    """Without metadata, an uncalibrated file in g still gives an iPhone away."""
    device = selection.acceleration.device
    in_g = selection.acceleration.app is SENSOR_LOGGER and any(
        channel.kind == "total"
        and channel.device == device
        and not channel.triple.missing
        and channel.pull.unit() == "g"
        for channel in channels
    )
    return "g" if in_g else selection.calibration.unit.value


def _tell(findings: Findings, topic: str, verdict: Verdict, option: str) -> None:
    findings.conclude(
        topic, verdict.value, verdict.reason, doubt=option if verdict.inferred else ""
    )


def _spelled(unit: Verdict) -> Verdict:
    return unit._replace(value=f"{unit.value} counts in a g") if unit.value[0].isdigit() else unit


def _tell_columns(findings: Findings, topic: str, channel: Channel) -> None:
    guessed = channel.kind == "unknown"
    reason = "no name says which sensor it is, but the values fit" if guessed else "by name"
    is_habit = (
        not channel.triple.table.layout.has_header and channel.app.units and topic == "acceleration"
    )
    findings.conclude(
        topic,
        str(channel.triple),
        "by position" if is_habit else reason,
        doubt="--columns" if guessed and not is_habit else "",
    )


def _tell_time(findings: Findings, feeds: list[Feed]) -> None:
    timebase, cadence = feeds[0].channel.timebase, feeds[0].cadence
    findings.conclude("time", timebase.title, timebase.reason, doubt=timebase.doubt)
    if cadence.repeats:
        findings.warn(
            f"About {timebase.rate_hz:.0f} rows a second hold only {1 / (cadence.step_s or 1):.0f} "
            "new readings, so repeated values are left out. To keep every row, use --rate."
        )
    if cadence.bunch_s:
        findings.warn(
            "Times are rounded or come in bursts, so rows are spread evenly between them. To set "
            "a fixed rate, use --rate."
        )
    for feed in feeds[1:]:
        if (
            own := feed.channel.timebase
        ).clock is not timebase.clock and own.clock.numbers + own.clock.texts:
            findings.conclude(
                f"{feed.quantity} time",
                f"aligned from {own.rate_hz:.3g} Hz",
                "it has its own clock",
            )


def _hint(app: App) -> str:
    if app is SENSOR_LOGGER:
        return " Switch on Gravity in the app, and name the whole export rather than one file."
    return " Record 'Acceleration with g' instead." if app is PHYPHOX else ""


def _no_table(name: str, files: list[File]) -> InputError:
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
