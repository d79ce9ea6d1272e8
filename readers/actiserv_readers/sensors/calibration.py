"""Whether a channel has gravity, and its unit and sign: by option, by label, and by its values."""

from typing import NamedTuple

from actiserv_core.errors import InputError
from actiserv_readers.options import Options, Sign
from actiserv_readers.sensors.apps import PHYSICS_TOOLBOX, SENSOR_LOGGER, TABLE
from actiserv_readers.sensors.channels import Channel
from actiserv_readers.sensors.metadata import Metadata
from actiserv_readers.units import ACCELERATION_MS2, acceleration_ms2, squash

_HARDEST_MEDIAN_MS2 = 60.0
# The steady pull that counts as gravity, by what the label says. A whirling arm has two thirds
# of a g either way, so it takes more to overrule a label than to confirm one.
_GRAVITY_G = {True: (0.3, 3.0), None: (0.45, 2.0), False: (0.85, 1.4)}


class Verdict(NamedTuple):
    value: str
    reason: str
    inferred: bool = False


class Calibration(NamedTuple):
    gravity: Verdict  # "present" or "absent"
    unit: Verdict

    @property
    def has_gravity(self) -> bool:
        return self.gravity.value == "present"

    @property
    def unit_ms2(self) -> float:
        return acceleration_ms2(self.unit.value)


def calibrate(channel: Channel, options: Options) -> Calibration:
    """A label decides where the values allow it. Where they plainly contradict it, they win."""
    pull, labelled, unit = (
        channel.pull,
        channel.labelled_gravity,
        _labelled_unit(channel, options),
    )
    seen = f"over 1.5 s the acceleration averages to a length of {pull.steady:.3g}"
    least_g, most_g = _GRAVITY_G[labelled if options.gravity is None else options.gravity]
    fits = unit is not None and least_g < pull.in_g(acceleration_ms2(unit.value)) < most_g
    other = None if options.units else pull.unit()

    if options.gravity is not None:
        gravity = Verdict("present" if options.gravity else "absent", "as given")
    elif not pull.magnitude and labelled is not None:  # A logger asleep writes zeros.
        gravity = Verdict("present" if labelled else "absent", "by the names of file and columns")
    else:
        present = fits or (other is not None and labelled is not False)
        value = "present" if present else "absent"
        if labelled is None:
            gravity = Verdict(value, seen, inferred=not present)
        elif present == labelled:
            gravity = Verdict(value, f"by the names of file and columns, and {seen}")
        else:
            gravity = Verdict(value, f"the names say otherwise, but {seen}", inferred=True)

    if gravity.value == "present" and not fits and other:
        expected = unit is not None and not channel.triple.unit and channel.app is SENSOR_LOGGER
        said = f"the file suggests {unit.value}, but " if unit and not expected else ""
        unit = Verdict(other, f"{said}gravity has a length of {pull.steady:.3g}", not expected)
    calibration = Calibration(gravity, unit or Verdict("m/s2", "the file names no unit", True))
    # A compass or a position has a steady part too, but not of gravity's size.
    unexplained = gravity.inferred and not calibration.has_gravity and not options.units
    if pull.magnitude * calibration.unit_ms2 > _HARDEST_MEDIAN_MS2 or (
        unexplained and pull.in_g(calibration.unit_ms2) > 2
    ):
        raise InputError(
            f"{channel.triple} have a median length of {pull.magnitude:.3g}, which is no body's "
            "acceleration in a known unit. If they are one, give the counts in a g with --units.",
            code="implausible_units",
        )
    return calibration


def find_sign(channel: Channel, unit: str, metadata: Metadata, options: Options) -> Verdict:
    """Apple negates all three axes, and values cannot show it unless the pose is known."""
    if options.sign:
        return Verdict(options.sign, "as given")
    if channel.app is SENSOR_LOGGER:
        if unit == "g":
            return Verdict("apple", "Sensor Logger writes g only on Apple's devices")
        if metadata.sign:
            return Verdict(metadata.sign, "by the platform and standardisation in the metadata")
        if squash(channel.triple.table.file.name).startswith("totalacc"):
            return Verdict("android", "only Android has TotalAcceleration")
        if "messageId" in (names := channel.triple.table.layout.names):
            pushed = "android" if "accuracy" in names else "apple"
            return Verdict(pushed, "only Android pushes an accuracy", pushed == "apple")
    if channel.app is PHYSICS_TOOLBOX:
        sign = _physics_toolbox_sign(channel)
        return Verdict(sign, "the app's layout on that platform is like this file's", True)
    if channel.app.sign:
        return Verdict(channel.app.sign, f"as {channel.app.title} writes it")
    origin = "what wrote it" if channel.app is TABLE else "whether an iPhone wrote it"
    return Verdict("android", f"the file does not say {origin}", True)


def _physics_toolbox_sign(channel: Channel) -> Sign:
    names = set(map(squash, channel.triple.table.layout.names))
    return "apple" if "gftotal" in names or channel.timebase.clock.base == "local" else "android"


def _labelled_unit(channel: Channel, options: Options) -> Verdict | None:
    triple, app = channel.triple, channel.app
    if options.units:
        return Verdict(options.units, "as given")
    if triple.unit in ACCELERATION_MS2:
        return Verdict(triple.unit, "as the header says")
    if triple.stem in ("gf", "gforce"):
        return Verdict("g", "the columns are g-force")
    return Verdict(app.units, f"as {app.title} writes it") if app.units else None
