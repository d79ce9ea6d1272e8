"""Dates and times of day in any usual spelling, a column at a time."""

import calendar
import math
import re
from datetime import date
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from actiserv_core.arrays import Floats, Ints
from actiserv_readers.containers.text import decode
from actiserv_readers.options import DateOrder

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_DAY = r"""(?:[a-z]{3,9},?\s)??
    (?P<day>\d{1,4}[-/.]\s?\d\d?[-/.]\s?\d{1,4}\.? | \d{8}
        | \d{1,4}\.?[-\s/]?[a-z]{3,9}[-\s/.,]*\d{1,4} | [a-z]{3,9}\.?[-\s/]\d\d?,?[-\s/]\d{2,4})"""
_STAMP = re.compile(
    rf"""\s*'?(?:{_DAY}[T_,\s]+)?
    (?P<hour>\d\d?) (?(day)[-:.]|:) (?P<minute>\d\d)
    (?:(?(day)[-:.]|:) (?P<second>\d\d?) (?:[.,:_](?P<fraction>\d{{1,9}}))?)?
    \s*(?P<half>[ap]m)? \s*(?P<zone>Z|UTC|GMT)? (?P<offset>[+-]\d\d?(?::?\d\d)?)?
    \s*(?P<name>[\[(][^\])]{{1,40}}[\])] | [a-z]+/[\w/+-]{{1,30}} | (?-i:[A-Z]{{2,4}}T))?\s*""",
    re.I | re.X | re.A,
)
# What is left of a time stamp after Excel has saved it in its default format.
_MINUTES = re.compile(r"\s*(?P<minute>\d\d?):(?P<second>\d\d)[.,](?P<fraction>\d{1,9})\s*", re.A)
# Those that mean only one thing. Any other leaves the time local.
_HOURS_AHEAD = {
    **{"WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "JST": 9, "KST": 9},
    **{"EST": -5, "EDT": -4, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "AEST": 10, "AEDT": 11},
}
_LONGEST_STAMP = 100
_DATE = re.compile(_DAY, re.I | re.X | re.A)


class Stamp(NamedTuple):
    local_s: float  # since 1970, or since midnight, on the clock as written
    offset_s: float  # from UTC; NaN where the text has none
    day: str
    period_s: float  # after which the clock starts again; infinite with a date
    digits: tuple[tuple[int, float], ...]  # the places of the seconds' digits, and their weights
    zone: str  # as it is named


def parse_stamp(text: str, order: DateOrder = "dmy") -> Stamp | None:
    if not (match := _STAMP.fullmatch(text) or _MINUTES.fullmatch(text)):
        return None
    parts = match.groupdict("")
    hour, day = int(parts.get("hour", 0)), parts.get("day", "")
    if half := parts.get("half"):
        hour = hour % 12 + 12 * (half.lower() == "pm")
    digits = _digit_places(match)
    seconds = sum(int(text[place]) * weight for place, weight in digits)
    local_s = day_s(day, order) + hour * 3600 + int(parts["minute"]) * 60 + seconds
    period_s = math.inf if day else 86_400 if "hour" in parts else 3600
    if math.isnan(local_s) or hour > 24 or int(parts["minute"]) > 59:
        return None
    zone = parts.get("name", "").strip("[]()")
    return Stamp(local_s, _offset_s(parts, zone), day, period_s, digits, zone)


def any_stamp(text: str) -> Stamp | None:
    return parse_stamp(text, "dmy") or parse_stamp(text, "mdy") or parse_stamp(text, "ymd")


def is_date(text: str) -> bool:
    return bool(_DATE.fullmatch(text)) and not text.isdigit()


@lru_cache(maxsize=64)
def day_s(text: str, order: DateOrder) -> float:
    """Midnight of a date, in seconds since 1970; 0 for no date and NaN for an impossible one."""
    if not text:
        return 0.0
    numbers = [text[:4], text[4:6], text[6:]] if text.isdigit() else re.findall(r"\d+", text)
    try:
        if word := re.search(r"[a-z]{3}", text.lower()):
            numbers.insert(1, str(_MONTHS.index(word[0]) + 1))
        elif order == "mdy" and len(numbers[0]) < 4:
            numbers[:2] = numbers[1::-1]
        year_first = len(numbers[0]) == 4 or (order == "ymd" and len(numbers[-1]) < 4)
        year, month, day = map(int, numbers if year_first else numbers[::-1])
        return calendar.timegm(date(year + 2000 * (year < 100), month, day).timetuple())
    except ValueError:
        return math.nan


def parse_column(cells: Any, order: DateOrder) -> tuple[Floats, Floats]:
    """Local seconds and UTC offsets of an Arrow array of bytes; NaN where a cell has none."""
    if not len(cells):
        return np.empty(0), np.empty(0)
    _, bounds, content = cells.buffers()
    starts = np.frombuffer(bounds, np.int32)[cells.offset :][: len(cells) + 1]
    letters, lengths = np.frombuffer(content or b"", np.uint8), np.diff(starts)
    if 0 < lengths.min() == lengths.max() < _LONGEST_STAMP:
        return _parse_alike(letters[starts[0] : starts[-1]].reshape(len(cells), -1), order)
    local_s, offset_s = np.full((2, len(cells)), np.nan)
    for length in (
        np.flatnonzero(np.bincount(lengths.clip(0, _LONGEST_STAMP))[1:_LONGEST_STAMP]) + 1
    ):
        rows = np.flatnonzero(lengths == length)
        texts = np.lib.stride_tricks.sliding_window_view(letters, int(length))[starts[rows]]
        local_s[rows], offset_s[rows] = _parse_alike(texts, order)
    return local_s, offset_s


def _parse_alike(texts: Ints, order: DateOrder) -> tuple[Floats, Floats]:
    """Texts of one length, (rows, letters). Only the first row of each minute is really parsed."""

    def parse(row: int) -> Stamp | None:
        return parse_stamp(decode(texts[row].tobytes()), order)

    template = parse(len(texts) // 2) or parse(0)
    digits = template.digits if template else ()
    seconds, regular = np.zeros(len(texts)), np.ones(len(texts), bool)
    differs = texts[1:] != texts[:-1]
    for place, weight in digits:
        digit = texts[:, place] - np.uint8(ord("0"))
        seconds += digit * weight
        regular &= digit < 10
        differs[:, place] = False
    changes = ~(regular[1:] & regular[:-1])
    changes[np.flatnonzero(differs) // texts.shape[1]] = True
    bounds = [0, *(np.flatnonzero(changes) + 1).tolist(), len(texts)]

    local_s, offset_s = np.full((2, len(texts)), np.nan)
    for start, stop in pairwise(bounds):
        if (stamp := parse(start)) and stamp.digits == digits:
            local_s[start:stop] = round(stamp.local_s - seconds[start]) + seconds[start:stop]
            offset_s[start:stop] = stamp.offset_s
        elif stamp:
            for row in range(start, stop):
                local_s[row], offset_s[row] = (parse(row) or (np.nan, np.nan))[:2]
    return local_s, offset_s


def _digit_places(match: re.Match[str]) -> tuple[tuple[int, float], ...]:
    whole = enumerate(reversed(range(*match.span("second"))))
    fraction = enumerate(range(*match.span("fraction")), start=1)
    return (
        *((place, 10.0**power) for power, place in whole),
        *((place, 10.0**-power) for power, place in fraction),
    )


def _offset_s(parts: dict[str, str], zone: str) -> float:
    if offset := re.search(r"([+-])(\d\d?):?(\d\d)?$", parts.get("offset") or zone.split("/")[0]):
        sign, hours, minutes = offset.groups("0")
        if int(hours) <= 14:
            return int(sign + hours) * 3600 + int(sign + minutes) * 60
    is_utc = parts.get("zone") or zone in ("UTC", "GMT", "Z")
    return 0.0 if is_utc else 3600 * _HOURS_AHEAD.get(zone, math.nan)
