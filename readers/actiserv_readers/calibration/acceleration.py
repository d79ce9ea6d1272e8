"""Whether a channel has gravity, and its unit: by option, by label, and by its values."""

from typing import NamedTuple

from actiserv_core.errors import InputError
from actiserv_core.signal.grid import GRAVITY_MS2
from actiserv_readers.calibration.zero import find_zero
from actiserv_readers.findings import Verdict
from actiserv_readers.options import Options
from actiserv_readers.sensors.channels import Channel
from actiserv_readers.sensors.evidence import Pull, measure_pull
from actiserv_readers.sensors.selection import Way
from actiserv_readers.units import ACCELERATION_MS2, acceleration_ms2

_HARDEST_MEDIAN_MS2 = 60.0
# The steady pull that counts as gravity, by what the label says. A whirling arm has two thirds
# of a g either way, so it takes more to overrule a label than to confirm one.
_GRAVITY_G = {True: (0.3, 3.0), None: (0.45, 2.0), False: (0.85, 1.2)}
_SPRINT_G = 5.0


class Calibration(NamedTuple):
    gravity: Verdict  # "present" or "absent"
    unit: Verdict
    zero: float = 0.0

    @property
    def has_gravity(self) -> bool:
        return self.gravity.value == "present"

    @property
    def unit_ms2(self) -> float:
        return acceleration_ms2(self.unit.value)


def calibrate(way: Way, options: Options) -> Calibration:
    """A label decides where the values allow it. Where they plainly contradict it, they win."""
    if way.gravity:  # The two are always in one unit, and only gravity shows which.
        added = Verdict("present", f"{way.gravity.triple} are added")
        return Calibration(added, calibrate(Way(way.gravity), options).unit)
    channel = way.acceleration
    zero, pull = find_zero(channel, options), channel.pull
    if zero:
        pull = measure_pull(channel.triple.readings - zero, channel.timebase.rate_hz)
    labelled = channel.labelled_gravity if options.gravity is None else options.gravity
    unit = _labelled_unit(channel, options)
    shown = None if options.units else pull.unit()
    if not (unit or shown) and _is_a_sprint(pull, 1.0):
        shown = "m/s2"
    fits = unit is not None and _is_gravity(pull, acceleration_ms2(unit.value), labelled)
    gravity = _gravity(pull, channel.labelled_gravity, options, fits=fits, shown=bool(shown))

    if gravity.value == "present" and not fits and shown:
        expected = not channel.triple.unit and shown == channel.app.other_units
        said = f"the file suggests {unit.value}, but " if unit and not expected else ""
        unit = Verdict(shown, f"{said}gravity has a length of {pull.steady:.3g}", not expected)
    found = Calibration(gravity, unit or Verdict("m/s2", "the file names no unit", True), zero)
    # A compass or a position has a steady part too, but not of gravity's size.
    unexplained = gravity.inferred and not found.has_gravity and not options.units
    if pull.magnitude * found.unit_ms2 > _HARDEST_MEDIAN_MS2 or (
        unexplained and pull.in_g(found.unit_ms2) > 2
    ):
        raise InputError(
            f"{channel.triple} have a median length of {pull.magnitude:.3g}, which is no body's "
            "acceleration in a known unit. If they are one, give the counts in a g with --units.",
            code="implausible_units",
        )
    return found


def _gravity(
    pull: Pull, labelled: bool | None, options: Options, *, fits: bool, shown: bool
) -> Verdict:
    """`fits` is whether gravity is there in the labelled unit, and `shown` in any."""
    if options.gravity is not None:
        return Verdict("present" if options.gravity else "absent", "as given")
    if not pull.magnitude and labelled is not None:  # A logger asleep writes zeros.
        return Verdict("present" if labelled else "absent", "by the names of file and columns")
    present = fits or (shown and labelled is not False)
    value = "present" if present else "absent"
    seen = f"over 1.5 s the acceleration averages to a length of {pull.steady:.3g}"
    if labelled is None:
        return Verdict(value, seen, inferred=not present)
    if present == labelled:
        return Verdict(value, f"by the names of file and columns, and {seen}")
    return Verdict(value, f"the names say otherwise, but {seen}", inferred=True)


def _is_gravity(pull: Pull, unit_ms2: float, labelled: bool | None) -> bool:
    least_g, most_g = _GRAVITY_G[labelled]
    if labelled is False:
        return least_g < pull.in_g(unit_ms2) < most_g and pull.is_plainly_gravity
    return (
        least_g < pull.in_g(unit_ms2) < most_g
        or pull.rests_at(GRAVITY_MS2 / unit_ms2)
        or _is_a_sprint(pull, unit_ms2)
    )


def _is_a_sprint(pull: Pull, unit_ms2: float) -> bool:
    """A steady pull of several g comes only with a swing to match."""
    return 2 <= pull.in_g(unit_ms2) < _SPRINT_G and 1.05 < pull.magnitude / pull.steady < 2.5


def _labelled_unit(channel: Channel, options: Options) -> Verdict | None:
    triple, app = channel.triple, channel.app
    if options.units:
        return Verdict(options.units, "as given")
    if triple.unit in ACCELERATION_MS2:
        return Verdict(triple.unit, "as the header says")
    if triple.stem in ("gf", "gforce"):
        return Verdict("g", "the columns are g-force")
    return Verdict(app.units, f"as {app.title} writes it") if app.units else None
