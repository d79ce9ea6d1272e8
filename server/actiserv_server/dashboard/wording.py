"""Numbers and times as people say them."""

import re
from collections.abc import Callable, Iterable
from datetime import date, datetime
from statistics import fmean
from typing import Any

from markupsafe import Markup, escape

from actiserv_server.storage.base import now

_UNITS_S = (("day", 86_400), ("hour", 3600), ("minute", 60))


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or f'{noun}s'}"


def percent(share: float | None) -> str:
    return "—" if share is None else f"{share:.1%}"


def duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.1f} min" if seconds < 36_000 else f"{seconds / 3600:,.0f} h"


def hours_and_minutes(seconds: float) -> str:
    if seconds < 59.5:
        return f"{seconds:.0f} s"
    whole_hours, minutes = divmod(round(seconds / 60), 60)
    return f"{whole_hours} h {minutes:02} min" if whole_hours else f"{minutes} min"


def hours(minutes: float | None) -> str:
    if minutes is None:
        return "—"
    return f"{minutes / 60:.1f} h" if minutes >= 60 else hours_and_minutes(60 * minutes)


def thousands(number: float | None) -> str:
    return "—" if number is None else f"{number:,.0f}"


def mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


def day_and_month(day: date) -> str:
    return f"{day.day} {day:%b}" + ("" if day.year == now().year else f" {day.year}")


def moment(time: datetime) -> Markup:
    ahead_s = (time - now()).total_seconds()
    words = "just now" if ahead_s <= 0 else "in a moment"
    for unit, unit_s in _UNITS_S:
        if abs(ahead_s) >= unit_s:
            span = counted(round(abs(ahead_s) / unit_s), unit)
            words = f"in {span}" if ahead_s > 0 else f"{span} ago"
            break
    tag = Markup('<time datetime="{}" title="{}">{}</time>')
    return tag.format(time.isoformat("T", "seconds"), f"{time:%Y-%m-%d %H:%M:%S} UTC", words)


def in_brief(value: object) -> str:
    """A job's result or an audit entry's details, in a few words."""
    match value:
        case {"activity": activity, "start_s": start_s, "end_s": end_s}:
            return f"{activity} {start_s:.1f} to {end_s:.1f} s"
        case dict() if value and all(isinstance(part, dict) for part in value.values()):
            return "\n".join(f"{key}: {in_brief(part)}" for key, part in value.items())
        case {"base": base, "wearers": wearers, "subsets_tried": tried}:
            return f"base set {base} from {counted(wearers, 'wearer')}, {counted(tried, 'subset')}"
        case {"missing": str(why), **more_keys} | {"kept": str(why), **more_keys} if not more_keys:
            return why
        case dict():
            parts = (f"{key.replace('_', ' ')}: {in_brief(part)}" for key, part in value.items())
            return " · ".join(parts)
        case list():
            more = [f"and {len(value) - 3} more"] if len(value) > 3 else []
            return ", ".join([*map(in_brief, value[:3]), *more])
        case bool():
            return "yes" if value else "no"
    return "unset" if value is None else str(value)


def prose(text: str) -> Markup:
    """The two kinds of Markdown that the API's descriptions use."""
    with_code = re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(text)))
    return Markup(re.sub(r"\*\*([^*]+)\*\*", r"<b>\1</b>", with_code))


_NUMBERS = (counted, percent, thousands, mean)
_TIMES = (duration, hours_and_minutes, hours, day_and_month, moment)
FILTERS: dict[str, Callable[..., Any]] = {
    function.__name__: function for function in (*_NUMBERS, *_TIMES, in_brief, prose)
} | {"clock": "{:%H:%M}".format, "kib": lambda size_bytes: f"{size_bytes / 1024:.1f} KiB"}
