"""What the lines above a table declare of its time: the rate, the start and the form of dates."""

import math
import re
from datetime import timedelta, timezone, tzinfo
from typing import NamedTuple

from actiserv_readers.options import DateOrder, parse_zone
from actiserv_readers.timing.clocks import Base
from actiserv_readers.timing.dates import parse_stamp

_NUMBER = r"(\d{1,6}(?:[.,]\d+)?)"
_RATE = re.compile(
    rf"(?:\bat|rate|freq(?:uency)?|\bfs|\bodr)\W*{_NUMBER}\W*Hz"
    rf"|(?:sampl\w*[ _-]?(?:rate|freq[a-z]*)|^\W*(?:rate|freq[a-z]*|fs|hz))"
    rf"(?:[\W_]*hz)?[^\w\n]+{_NUMBER}\W*$",
    re.I | re.M,
)
_PERIOD = re.compile(
    rf"(?:sampling ?(?:time|rate)|interval|period)(?:\W*{_NUMBER} ?ms|[\W_]*ms\W+{_NUMBER})", re.I
)
_START = re.compile(r"(?:start|begin|began|created|recorded)[^\d\n]{0,24}(\d[^\n,;\"]*)", re.I)
_JAVA_DATE = re.compile(r"\b[A-Z][a-z]{2} ([A-Z][a-z]{2}) (\d\d?) ([\d:]{8}) (\S+) (\d{4})")
_FORMAT = re.compile(r"\b(d+|M+|y+)[-/. ]+(?:d+|M+)[-/., ]+(?:d+|y+)\b", re.I)
_ORDERS: dict[str, DateOrder] = {"d": "dmy", "m": "mdy", "y": "ymd"}


class Anchor(NamedTuple):
    """`zero_s` plus a clock's reading is seconds since 1970, in UTC or on the local clock."""

    zero_s: float
    base: Base
    zone: tzinfo | None = None


def declared_rate_hz(text: str) -> float | None:
    if rate := _RATE.search(text):
        return _number(rate) or None
    period_ms = _number(period) if (period := _PERIOD.search(text)) else 0.0
    return 1000 / period_ms if period_ms else None


def declared_order(text: str) -> DateOrder | None:
    """From a pattern such as `yy/MM/dd`."""
    return _ORDERS[found[1][0].lower()] if (found := _FORMAT.search(text)) else None


def declared_zone(text: str) -> tzinfo | None:
    found = re.search(r"(GMT|UTC) ?[+-]\d\d?(:?\d\d)?|(?<=zone)\W+[A-Z]\w+/[\w/+-]+", text)
    return parse_zone(found[0].lstrip(" :=,;\t")) if found else None


def declared_start(text: str, order: DateOrder | None) -> Anchor | None:
    day, time = (
        re.search(rf"Start.{part}\W+([^\n,;\"]+)", text, re.I) for part in ("Date", "Time")
    )
    spellings = [
        *([f"{day[1].strip()} {time[1].strip()}"] if day and time else []),
        *(found.expand(r"\2 \1 \5 \3") for found in _JAVA_DATE.finditer(text)),
        *map(str.strip, _START.findall(text)),
    ]
    for spelling in spellings:
        if since_1970 := re.fullmatch(r"([1-3]\d{9})(\d{3}|\d{6}|\d{9}|\.\d*)?", spelling):
            fraction = (since_1970[2] or "").lstrip(".")
            return Anchor(float(f"{since_1970[1]}.{fraction}"), "utc")
        stamp = parse_stamp(spelling, order or declared_order(text) or "dmy")
        if stamp and stamp.day and math.isnan(stamp.offset_s):
            return Anchor(stamp.local_s, "local")
        if stamp and stamp.day:
            zone = timezone(timedelta(seconds=stamp.offset_s))
            return Anchor(stamp.local_s - stamp.offset_s, "utc", zone)
    return None


def _number(match: re.Match[str]) -> float:
    return float((match[1] or match[2]).replace(",", "."))
