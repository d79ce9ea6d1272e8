"""A plan in words: what was concluded, why, and what was not used."""

import re

from actiserv_readers.calibration.acceleration import Calibration
from actiserv_readers.containers.files import File
from actiserv_readers.containers.unpack import may_hold_motion
from actiserv_readers.findings import NO_GRAVITY, Findings, Verdict
from actiserv_readers.sensors.channels import Channel
from actiserv_readers.streams import Feed

_MOST_NAMED = 5


def tell_acceleration(findings: Findings, channel: Channel, calibration: Calibration) -> None:
    _tell_columns(findings, "acceleration", channel)
    findings.tell("gravity", calibration.gravity, "--gravity")
    findings.tell("acceleration unit", _spelled(calibration.unit, "g"), "--units")
    if calibration.zero:
        is_given = channel.clocks.options.zero is not None
        reason = "as given" if is_given else "the counts have an offset, about which gravity fits"
        findings.tell("zero", Verdict(f"{calibration.zero:g}", reason, not is_given), "--zero")
    if not calibration.has_gravity:
        findings.warn(f"{NO_GRAVITY} {channel.app.gravity_hint}".strip())


def tell_rotation(findings: Findings, channel: Channel, unit: Verdict | None) -> None:
    if unit is None:
        findings.warn(
            f"{channel.triple} are left out: like the acceleration, they seem to be raw counts, "
            "whose size nothing tells. Give it with --gyro-units, such as '131 per deg/s'."
        )
        return
    _tell_columns(findings, "rotation", channel)
    findings.tell("rotation unit", _spelled(unit, "rad/s"), "--gyro-units")


def tell_time(findings: Findings, feeds: list[Feed]) -> None:
    timebase, cadence = feeds[0].channel.timebase, feeds[0].cadence
    findings.conclude("time", timebase.title, timebase.reason, doubt=timebase.doubt)
    if cadence.repeats:
        findings.causes["too_slow"] = repeats = (
            f"About {timebase.rate_hz:.0f} rows a second hold only {1 / (cadence.step_s or 1):.0f} "
            "new readings, so repeated values are left out. To keep every row, use --rate."
        )
        findings.warn(repeats)
    if cadence.bunch_s:
        findings.warn(
            "Times are rounded or come in bursts, so rows are spread evenly between them. To set "
            "a fixed rate, use --rate."
        )
    for feed in feeds[1:]:
        own = feed.channel.timebase
        if feed.lead_s:
            reason = "its clock has another origin, so the first rows are taken to be simultaneous"
            aligned = Verdict("aligned by its rows", reason, inferred=True)
            findings.tell(f"{feed.quantity} time", aligned, "--sensors accel")
        elif own.clock.is_stamped and feed.pass_key != feeds[0].pass_key:
            aligned = Verdict(f"aligned from {own.rate_hz:.3g} Hz", "it has its own clock")
            findings.tell(f"{feed.quantity} time", aligned, "")


def tell_files(findings: Findings, feeds: list[Feed], files: list[File]) -> None:
    """Every file is used or named. It is a warning where the file may have been a part."""
    tables = [feed.channel.triple.table for feed in feeds]
    if tables[0].is_joined:
        findings.warn(
            f"{len(tables[0].files):,} files are joined by their times, as parts of one "
            f"recording: {_listed(tables[0].files)}. If they are not, name one of them."
        )
    used = {file for table in tables for file in table.files}
    if not (unused := [file for file in files if file not in used]):
        return
    findings.conclude("not used", _listed(unused), "they add nothing that is needed and readable")
    patterns = set(map(_pattern, used))
    is_news = not feeds[0].channel.app.exports_every_sensor
    if missed := [
        file for file in unused if _pattern(file) in patterns or (is_news and may_hold_motion(file))
    ]:
        findings.warn(
            f"Not read: {_listed(missed)}. To see what a file holds, or why it cannot be read, "
            "name it alone."
        )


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


def _spelled(unit: Verdict, usual: str) -> Verdict:
    if not unit.value[0].isdigit():
        return unit
    count, _, per = unit.value.partition(" per ")
    return unit._replace(value=f"{count} counts in a {per or usual}")


def _pattern(file: File) -> str:
    return re.sub(r"\d+", "0", file.name)


def _listed(files: list[File]) -> str:
    names = ", ".join(file.name[:80] for file in files[:_MOST_NAMED])
    return names + (f" and {len(files) - _MOST_NAMED:,} more" if len(files) > _MOST_NAMED else "")
