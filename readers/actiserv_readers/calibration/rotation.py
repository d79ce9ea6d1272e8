"""The unit of the gyroscope."""

from collections.abc import Iterable
from itertools import islice

from actiserv_core.signal.grid import COUNTS_PER_RAD_S
from actiserv_readers.calibration.acceleration import Calibration
from actiserv_readers.findings import Verdict
from actiserv_readers.options import Options
from actiserv_readers.sensors.channels import Channel
from actiserv_readers.sensors.evidence import (
    FASTEST_TURN_RAD_S,
    RUNTIME_COUNTS,
    brisk_length,
    turn_ratio,
)
from actiserv_readers.timing.blocks import Block
from actiserv_readers.timing.candidates import typical_step
from actiserv_readers.units import ROTATION_RAD_S

_BLOCKS_SEARCHED = 400
_LIVELY_MS2 = 0.5


def find_rotation_unit(
    channel: Channel, rows: Iterable[Block], acceleration: Calibration, options: Options
) -> Verdict | None:
    """None for raw counts whose size nothing tells.

    `rows` are acceleration in m/s² and rotation as written, read only if no label says.
    """
    if options.gyro_units:
        return Verdict(options.gyro_units, "as given")
    if acceleration.unit.value[0].isdigit() and channel.pull.is_whole and not channel.triple.unit:
        if acceleration.unit.value != RUNTIME_COUNTS:
            return None
        return Verdict(f"{COUNTS_PER_RAD_S} per rad/s", "these are the C runtime's counts", True)
    if channel.triple.unit in ROTATION_RAD_S:
        labelled = Verdict(channel.triple.unit, "as the header says")
    elif channel.app.gyro_units:
        labelled = Verdict(channel.app.gyro_units, f"as {channel.app.title} writes it")
    else:
        return _by_motion(
            rows, gravity=acceleration.has_gravity, usual=channel.app.likely_gyro_units
        )
    brisk = brisk_length(channel.triple.readings)
    if labelled.value == "rad/s" and brisk > FASTEST_TURN_RAD_S:
        return Verdict("deg/s", f"the file suggests rad/s, but it reaches {brisk:.3g}", True)
    return labelled


def _by_motion(rows: Iterable[Block], *, gravity: bool, usual: str) -> Verdict:
    """A recording may begin with hours on a table, so look for the first motion."""
    for block in islice(rows, _BLOCKS_SEARCHED):
        acceleration, rotation = block.values[:3], block.values[3:]
        brisk = brisk_length(rotation)
        if brisk > (FASTEST_TURN_RAD_S if gravity else FASTEST_TURN_RAD_S / 2):
            return Verdict("deg/s", f"it reaches {brisk:.3g}, too fast for rad/s", True)
        rate_hz = 1 / (typical_step(block.time_s) or 1.0)
        if gravity and brisk > 1 and turn_ratio(acceleration, rotation, rate_hz) > 10:
            return Verdict("deg/s", "gravity turns far more slowly than rad/s would mean", True)
        if brisk_length(acceleration - acceleration.mean(axis=1, keepdims=True)) > _LIVELY_MS2:
            return Verdict("rad/s", f"it reaches only {brisk:.3g} in motion", True)
    return Verdict(usual, "the file names no unit, and nothing moves", True)
