"""Figures as people say them."""

from actiserv_readers.survey import Survey
from actiserv_readers.timing.wall import WallClock


def duration(seconds: float) -> str:
    if seconds < 59.95:
        return f"{seconds:.1f} s"
    if (whole := round(seconds)) < 3600:
        return f"{whole // 60} min {whole % 60:02} s"
    minutes = round(seconds / 60)
    return f"{minutes // 60} h {minutes % 60:02} min"


def describe_gaps(survey: Survey) -> str:
    return f"{survey.gap_count:,} ({duration(survey.gap_s)})" if survey.gap_count else "none"


def describe_clipping(survey: Survey) -> str:
    clipped = survey.clipped_samples
    return f"{clipped:,} samples, {clipped / survey.samples:.2%}" if clipped else "none"


def day_name(clock: WallClock, time_s: float) -> str:
    moment = clock.at(time_s)
    if clock.has_date:
        return f"{moment:%a} {moment.day} {moment:%b %Y}"
    return f"Day {(moment.date() - clock.at(0).date()).days + 1}"


def describe_period(clock: WallClock, end_s: float) -> str:
    if not clock.has_time:
        return "no clock time in the file"
    start, end = clock.at(0), clock.at(end_s)
    same_day, same_zone = start.date() == end.date(), start.utcoffset() == end.utcoffset()
    start_zone, end_zone = (f" {moment:%Z}" if clock.has_offset else "" for moment in (start, end))
    return (
        f"{day_name(clock, 0)}, {start:%H:%M:%S}{'' if same_zone else start_zone} to "
        f"{'' if same_day else day_name(clock, end_s) + ', '}{end:%H:%M:%S}{end_zone}"
    )


def printable(text: str) -> str:
    """Names come from files, and must not steer the terminal."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)
