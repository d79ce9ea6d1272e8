"""Hops on the wearer's clock. Each keeps its own offset, so days survive summer time and travel."""

from collections.abc import Callable
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo

import numpy as np

from actiserv_core.arrays import Ints
from actiserv_core.day.track import HOP_MS, NO_OFFSET, Rows

_START = datetime(1970, 1, 1, tzinfo=UTC)
_MINUTE = timedelta(minutes=1)
# Clocks change on a quarter of an hour in UTC.
_QUARTER_MS = 900_000


def moment(hop: int, offset_min: int = 0) -> datetime:
    start = _START + timedelta(milliseconds=hop * HOP_MS)
    return start.astimezone(timezone(offset_min * _MINUTE))


def hop_at(when: datetime) -> int:
    """The hop that begins nearest to it."""
    return round((when - _START) / timedelta(milliseconds=HOP_MS))


def date_of(day_number: int) -> date:
    return _START.date() + timedelta(days=day_number)


def day_number_of(day: date) -> int:
    return (day - _START.date()).days


def offsets_min(hops: Ints, clock: Callable[[datetime], datetime]) -> Ints:
    """`clock` gives a moment as the wearer's clock shows it."""
    quarters, places = np.unique(_middle_ms(hops) // _QUARTER_MS, return_inverse=True)
    middles = (_START + timedelta(milliseconds=(n + 0.5) * _QUARTER_MS) for n in quarters.tolist())
    offsets = [(clock(middle).utcoffset() or timedelta()) // _MINUTE for middle in middles]
    return np.array(offsets, np.int16)[places]


def local_offsets_min(rows: Rows, zone: tzinfo) -> Ints:
    """`zone` serves the rows whose source knew none."""
    offsets: Ints = rows["offset_min"].copy()
    missing = offsets == NO_OFFSET
    offsets[missing] = offsets_min(rows["hop"][missing], lambda when: when.astimezone(zone))
    return offsets


def day_numbers(hops: Ints, offset_min: Ints) -> Ints:
    """Local days since 1970. A hop belongs to the day of its middle."""
    days: Ints = (_middle_ms(hops) + offset_min.astype(np.int64) * 60_000) // 86_400_000
    return days


def minute_numbers(hops: Ints) -> Ints:
    return _middle_ms(hops) // 60_000


def _middle_ms(hops: Ints) -> Ints:
    return hops * HOP_MS + HOP_MS // 2
