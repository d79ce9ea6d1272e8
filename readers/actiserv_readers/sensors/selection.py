"""The choice of acceleration and rotation among all that a recording holds."""

from typing import NamedTuple

import numpy as np

from actiserv_core.arrays import Floats
from actiserv_core.errors import InputError
from actiserv_core.signal.grid import LONGEST_GAP_S, SLOWEST_HZ
from actiserv_readers.findings import Findings
from actiserv_readers.options import Options
from actiserv_readers.sensors.channels import Channel
from actiserv_readers.sensors.evidence import could_be_rotation, usable
from actiserv_readers.tables.subsets import Subset
from actiserv_readers.timing.continuity import DISORDER_S
from actiserv_readers.units import squash

_ACCELERATION = ("total", "acceleration", "linear")
_NEARBY_ROWS = 50


class Way(NamedTuple):
    """One way to get the acceleration."""

    acceleration: Channel
    gravity: Channel | None = None  # to be added to it


def sound_channels(
    channels: list[Channel], name: str, options: Options, findings: Findings
) -> list[Channel]:
    """Those of one device that have three axes and a time. At least one is acceleration."""
    whole = [channel for channel in channels if not _missing_axes(channel)]
    broken = [channel for channel in channels if channel not in whole and channel.kind != "unknown"]
    if any(channel.has_time for channel in _of_kind(whole, *_ACCELERATION)):
        whole = _with_time(whole, findings)
    if not _of_kind(whole, *_ACCELERATION) and (
        _of_kind(broken, *_ACCELERATION) or not _unnamed(whole)
    ):
        raise _nothing_to_read(name, channels, options)
    for channel in broken:
        findings.warn(f"{channel.triple} are left out: {_lack(channel)}.")
    devices = sorted({channel.device for channel in _accelerations(whole)})
    device = wanted if (wanted := squash(options.device or "")) in devices else devices[0]
    if others := [other or "phone" for other in devices if other != device]:
        findings.warn(
            f"Only the {device or 'phone'} is read. To read another, use --device {others[-1]}."
        )
    return [channel for channel in whole if channel.device == device]


def find_ways(channels: list[Channel], options: Options) -> list[Way]:
    wants_gravity = options.sensors != "linear" and options.gravity is not False
    gravities = _of_kind(channels, "gravity") if wants_gravity else []
    return [
        Way(channel, next((one for one in gravities if _completes(one, channel)), None))
        for channel in _accelerations(channels)
    ]


def lead_s(follower: Channel, leader: Channel) -> float:
    """How far its clock is ahead, where two sensors' rows alternate and their times do not."""
    one, other = follower.triple.table, leader.triple.table
    if not (isinstance(one, Subset) and isinstance(other, Subset) and one.whole is other.whole):
        return 0.0
    first_s = [
        channel.timebase.head_s[np.isfinite(channel.timebase.head_s)][0]
        for channel in (follower, leader)
    ]
    ahead_s = float(first_s[0] - first_s[1])
    alternate = abs(one.first_row - other.first_row) < _NEARBY_ROWS
    return ahead_s if alternate and abs(ahead_s) > DISORDER_S else 0.0


def _accelerations(channels: list[Channel]) -> list[Channel]:
    return [channel for channel in channels if channel.kind in _ACCELERATION] or _unnamed(channels)


def _of_kind(channels: list[Channel], *kinds: str) -> list[Channel]:
    found = (channel for channel in channels if channel.kind in kinds)
    return sorted(found, key=lambda channel: channel.is_uncalibrated)


def _with_time(channels: list[Channel], findings: Findings) -> list[Channel]:
    """A sensor that gave one row, or none with a time, must not spoil the others."""
    for channel in channels:
        if channel.kind != "unknown" and not channel.has_time:
            findings.warn(f"{channel.triple} are left out: they have no usable time.")
    return [channel for channel in channels if channel.kind == "unknown" or channel.has_time]


def _missing_axes(channel: Channel) -> str:
    if channel.triple.missing:
        return channel.triple.missing
    empty = _empty_axes(channel.triple.head)
    return empty and _empty_axes(channel.triple.readings)


def _empty_axes(values: Floats) -> str:
    return "".join(name for name, axis in zip("xyz", values, strict=True) if np.isnan(axis).all())


def _lack(channel: Channel) -> str:
    *others, last = list(_missing_axes(channel))
    if others:
        return f"{', '.join(others)} and {last} have no values"
    return f"the {last} axis has no values"


def _unnamed(channels: list[Channel]) -> list[Channel]:
    """Under a chip's name only gravity marks acceleration; bare x, y and z get the benefit."""
    unknown = _of_kind(channels, "unknown")
    if any(channel.has_time for channel in unknown):
        unknown = [channel for channel in unknown if channel.has_time]
    pulled = [channel for channel in unknown if channel.pull.unit()]
    pulled.sort(key=lambda channel: channel.pull.unit() not in ("m/s2", "g"))
    found = pulled or [channel for channel in unknown if not channel.triple.stem]
    # Those of other tables that look the same are its rivals.
    return found[:1] + [
        other
        for other in found[1:]
        if other.triple.table is not found[0].triple.table
        and other.pull.unit() == found[0].pull.unit()
    ]


def _completes(gravity: Channel, channel: Channel) -> bool:
    if channel.kind == "total":
        return False
    share = channel.pull.steady / (gravity.pull.magnitude or 1e-9)
    if channel.labelled_gravity is False:
        has_it = 0.85 < share < 1.2 and channel.pull.is_plainly_gravity
    else:
        has_it = share >= 0.3
    return bool(gravity.pull.magnitude) and not has_it and _covers(gravity, channel)


def find_rotation(acceleration: Channel, kin: list[Channel], findings: Findings) -> Channel | None:
    table = acceleration.triple.table
    bare = [
        channel
        for channel in _of_kind(kin, "unknown")
        if channel is not acceleration
        and channel.triple.table is table
        and not channel.triple.stem
        and could_be_rotation(channel.triple.readings)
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
        elif channel.triple.stem == "g" or usable(channel.triple.readings).size:
            return channel
    return None


def _covers(follower: Channel, leader: Channel) -> bool:
    """Whether it spans most of the leader's time, as far as the heads of the files show."""
    if follower.timebase.clock is leader.timebase.clock:
        return True
    (start_s, end_s), (first_s, last_s) = (_head_span_s(channel) for channel in (follower, leader))
    if not (table := follower.triple.table).is_all_head:
        # The rest may hold pauses, but a clock with another origin is further off than that.
        end_s += 2 * (end_s - start_s) / table.head_share + 3600
    start_s, end_s = np.subtract([start_s, end_s], lead_s(follower, leader))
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
        if _missing_axes(channel) and (channel.kind in _ACCELERATION or not channel.triple.stem):
            table = channel.triple.table
            if not table.layout.rows:
                return InputError(
                    f"{table.name} has a header but no samples. Record again, and check that the "
                    "accelerometer is switched on.",
                    code="no_samples",
                )
            return InputError(
                f"{table.name} has rows, but {_lack(channel)}. Export all three axes of "
                "acceleration.",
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
