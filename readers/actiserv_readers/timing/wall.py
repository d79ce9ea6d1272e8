"""What the wearer's clock showed at each moment of a recording."""

import math
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta, timezone, tzinfo

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_LATEST_S = 250e9  # datetime ends with the year 9999


@dataclass(frozen=True)
class WallClock:
    """`start_s` is the first sample's time since 1970: in UTC, or else as it was written."""

    start_s: float = 0.0
    zone: tzinfo | None = None
    # Without a zone: from each `start_s + time_s` on, what is added to give the clock's reading.
    offsets_s: dict[float, float] = field(default_factory=dict)
    has_date: bool = False
    has_time: bool = False
    has_offset: bool = False

    def at(self, time_s: float) -> datetime:
        """Always aware, so that the hour that autumn repeats is two hours; see `has_offset`."""
        moment_s = self.start_s + time_s
        if self.zone:
            return _moment(moment_s).astimezone(self.zone)
        since = [start_s for start_s in self.offsets_s if start_s <= moment_s + 1e-3]
        offset_s = self.offsets_s[max(since)] if since else 0.0
        return _moment(moment_s).astimezone(
            timezone(timedelta(seconds=math.fmod(offset_s, 86_400)))
        )

    def text(self, time_s: float) -> str | None:
        """ISO 8601, with as much as is known."""
        moment = self.at(time_s + 5e-4)
        if not self.has_date:
            return moment.time().isoformat("milliseconds") if self.has_time else None
        return (moment if self.has_offset else moment.replace(tzinfo=None)).isoformat(
            timespec="milliseconds"
        )


def offsets_at_local_s(local_s: float, zone: tzinfo) -> tuple[float, float]:
    """The UTC offset of a local time. The two differ in the hour that comes twice."""
    moment = _moment(local_s).replace(tzinfo=zone)
    first, second = (
        (moment.replace(fold=fold).utcoffset() or timedelta()).total_seconds() for fold in (0, 1)
    )
    return first, second


def _moment(since_1970_s: float) -> datetime:
    return _EPOCH + timedelta(seconds=min(max(since_1970_s, -60e9), _LATEST_S))
