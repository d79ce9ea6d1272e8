"""The best of the ways to get acceleration, which is known only once each has its units."""

from actiserv_readers.calibration.acceleration import Calibration, calibrate
from actiserv_readers.containers.unpack import several_recordings
from actiserv_readers.findings import Findings
from actiserv_readers.options import Options
from actiserv_readers.sensors.selection import Way
from actiserv_readers.units import squash


def best_way(
    ways: list[Way], name: str, options: Options, findings: Findings
) -> tuple[Way, Calibration]:
    calibrations = {way: calibrate(way, options) for way in ways}
    ranks = {way: _rank(way, calibrations[way], options) for way in ways}
    best, *others = sorted(ways, key=ranks.__getitem__)
    chosen = best.acceleration.triple
    for way in others:
        other = way.acceleration.triple
        is_rival = other.kind == chosen.kind and ranks[way] == ranks[best]
        is_sheet = squash(chosen.table.path.parent.suffix).startswith(("xls", "ods"))
        if other.table.path.parent != chosen.table.path.parent or (
            is_rival and other.table is not chosen.table and not is_sheet
        ):
            raise several_recordings(name)
        if is_rival:
            findings.warn(f"{chosen} are read, and not {other}. Choose with --columns.")
    return best, calibrations[best]


def _rank(way: Way, calibration: Calibration, options: Options) -> tuple[bool, ...]:
    is_dead = not way.acceleration.pull.magnitude
    return (
        is_dead,
        calibration.has_gravity != (options.sensors != "linear"),
        way.acceleration.is_uncalibrated,
        bool(way.gravity),
        calibration.gravity.inferred,
    )
