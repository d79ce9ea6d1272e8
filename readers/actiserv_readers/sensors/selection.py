"""The choice of acceleration and rotation among all that a recording holds."""

from dataclasses import dataclass

import numpy as np

from actiserv_core.errors import InputError
from actiserv_core.signal.grid import LONGEST_GAP_S, SLOWEST_HZ
from actiserv_readers.containers.unpack import several_recordings
from actiserv_readers.findings import Findings
from actiserv_readers.options import Options
from actiserv_readers.sensors.calibration import Calibration, Verdict, calibrate
from actiserv_readers.sensors.channels import Channel
from actiserv_readers.sensors.evidence import could_be_rotation, usable
from actiserv_readers.units import squash

_ACCELERATION = ("total", "acceleration", "linear")


@dataclass(frozen=True)
class Selection:
    acceleration: Channel
    calibration: Calibration
    gravity: Channel | None = None  # to be added to the acceleration
    rotation: Channel | None = None

    @property
    def has_gravity(self) -> bool:
        return self.calibration.has_gravity


def select(channels: list[Channel], name: str, options: Options, findings: Findings) -> Selection:
    whole = [channel for channel in channels if not _missing_axis(channel)]
    broken = [channel for channel in channels if channel not in whole and channel.kind != "unknown"]
    if any(channel.has_time for channel in _of_kind(whole, *_ACCELERATION)):
        whole = _with_time(whole, findings)
    named = [channel for channel in whole if channel.kind in _ACCELERATION]
    accelerations = named or ([] if _of_kind(broken, *_ACCELERATION) else _unnamed(whole))
    if not accelerations:
        raise _nothing_to_read(name, channels, options)
    for channel in broken:
        findings.warn(
            f"{channel.triple} are left out: the {_missing_axis(channel)} axis is missing."
        )

    devices = sorted({channel.device for channel in accelerations})
    if len(devices) > 1:
        findings.warn(
            f"Only the {devices[0] or 'phone'} is read. For the {devices[-1]}, name its file."
        )
    kin = [channel for channel in whole if channel.device == devices[0]]
    ways = [_way(channel, kin, options) for channel in accelerations if channel in kin]
    ways.sort(key=lambda way: _rank(way, options))
    _require_one_recording(ways, name, options, findings)
    best = ways[0]
    rotation = (
        None
        if options.sensors in ("accel", "linear")
        else _rotation(best.acceleration, kin, findings)
    )
    return Selection(best.acceleration, best.calibration, best.gravity, rotation)


def _of_kind(channels: list[Channel], *kinds: str) -> list[Channel]:
    found = (channel for channel in channels if channel.kind in kinds)
    return sorted(found, key=lambda channel: channel.is_uncalibrated)


def _with_time(channels: list[Channel], findings: Findings) -> list[Channel]:
    """A sensor that gave one row, or none with a time, must not spoil the others."""
    for channel in channels:
        if channel.kind != "unknown" and not channel.has_time:
            findings.warn(f"{channel.triple} are left out: they have no usable time.")
    return [channel for channel in channels if channel.kind == "unknown" or channel.has_time]


def _missing_axis(channel: Channel) -> str:
    if channel.triple.missing:
        return channel.triple.missing
    has_values = [np.isfinite(axis).any() for axis in channel.triple.head]
    return next((axis for axis, found in zip("xyz", has_values, strict=True) if not found), "")


def _unnamed(channels: list[Channel]) -> list[Channel]:
    """Under a chip's name only gravity marks acceleration; bare x, y and z get the benefit."""
    unknown = _of_kind(channels, "unknown")
    pulled = [channel for channel in unknown if channel.pull.unit()]
    pulled.sort(key=lambda channel: channel.pull.unit() not in ("m/s2", "g"))
    return (pulled or [channel for channel in unknown if not channel.triple.stem])[:1]


def _way(channel: Channel, kin: list[Channel], options: Options) -> Selection:
    if options.sensors != "linear" and options.gravity is not False:
        for gravity in _of_kind(kin, "gravity"):
            share = 0.85 if channel.labelled_gravity is False else 0.3
            lacks_it = channel.pull.steady < share * gravity.pull.magnitude
            if lacks_it and channel.kind != "total" and _covers(gravity, channel):
                # The two are always in one unit, and only gravity shows which.
                added = Verdict("present", f"{gravity.triple} are added")
                unit = calibrate(gravity, options).unit
                return Selection(channel, Calibration(added, unit), gravity)
    return Selection(channel, calibrate(channel, options))


def _rank(way: Selection, options: Options) -> tuple[bool, ...]:
    wants_gravity = options.sensors != "linear"
    channel = way.acceleration
    is_dead = not channel.pull.magnitude
    return (
        is_dead,
        way.has_gravity != wants_gravity,
        channel.is_uncalibrated,
        bool(way.gravity),
        way.calibration.gravity.inferred,
    )


def _require_one_recording(
    ways: list[Selection], name: str, options: Options, findings: Findings
) -> None:
    best = ways[0].acceleration.triple
    for way in ways[1:]:
        other = way.acceleration.triple
        paths = best.table.file.path, other.table.file.path
        rival = other.kind == best.kind and _rank(way, options) == _rank(ways[0], options)
        is_sheet = squash(paths[0].parent.suffix).startswith(("xls", "ods"))
        if paths[0].parent != paths[1].parent or (
            rival and other.table is not best.table and not is_sheet
        ):
            raise several_recordings(name)
        if rival:
            findings.warn(f"{best} are read, and not {other}. Choose with --columns.")


def _rotation(acceleration: Channel, kin: list[Channel], findings: Findings) -> Channel | None:
    table = acceleration.triple.table
    bare = [
        channel
        for channel in _of_kind(kin, "unknown")
        if channel is not acceleration
        and channel.triple.table is table
        and not channel.triple.stem
        and could_be_rotation(channel.triple.head)
    ]
    # Apple's "rotation rate" is the gyroscope with its bias removed.
    named = sorted(
        _of_kind(kin, "rotation"),
        key=lambda found: (found.triple.table is not table, "rate" not in found.triple.stem),
    )
    for channel in named or bare:
        slowest_hz = min(SLOWEST_HZ, acceleration.timebase.rate_hz) / 2
        if channel.triple.table is not table and (
            channel.timebase.rate_hz < slowest_hz or not _covers(channel, acceleration)
        ):
            findings.warn(
                f"{channel.triple} are left out: they are too sparse or from another time."
            )
        elif channel.triple.stem == "g" or usable(channel.triple.head).size:
            return channel
    return None


def _covers(follower: Channel, leader: Channel) -> bool:
    """Whether it spans most of the leader's time, as far as the heads of the files show."""
    if follower.timebase.clock is leader.timebase.clock:
        return True
    (start_s, end_s), (first_s, last_s) = (_head_span_s(channel) for channel in (follower, leader))
    if not follower.triple.table.is_all_head:
        end_s = np.inf
    return bool(min(end_s, last_s) - max(start_s, first_s) + LONGEST_GAP_S > (last_s - first_s) / 2)


def _head_span_s(channel: Channel) -> tuple[float, float]:
    time_s = channel.timebase.head_s[np.isfinite(channel.timebase.head_s)]
    start_s, end_s = np.quantile(time_s, [0.02, 0.98])
    return start_s, end_s


def _nothing_to_read(name: str, channels: list[Channel], options: Options) -> InputError:
    if options.columns:
        return InputError(
            f"{name} has no table with values in all the columns {','.join(options.columns)}. "
            "Give their headers, or their numbers from 1.",
            code="bad_option",
        )
    for channel in channels:
        if (axis := _missing_axis(channel)) and (
            channel.kind in _ACCELERATION or not channel.triple.stem
        ):
            return InputError(
                f"{channel.triple.table.file.name} has no values for the {axis} axis of "
                "acceleration. Export all three axes.",
                code="missing_axis",
            )
    found = " and ".join(sorted({channel.kind for channel in channels} & {"rotation", "gravity"}))
    return InputError(
        f"{name} holds {found} but no acceleration. Name the accelerometer's file, or the whole "
        "export."
        if found
        else f"{name} is not a motion file: no three columns of acceleration were found. "
        "If it has them, name them with --columns.",
        code="not_motion",
    )
