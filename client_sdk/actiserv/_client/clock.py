"""The time of day of a stream's results."""

import time
from datetime import UTC, datetime, timedelta

from actiserv_core.errors import InputError

# Sensors deliver in batches, so a stream is always a little behind.
_PAUSED_S = 30.0


class StreamClock:
    """With `started_at`, the samples alone keep the time. Without, the device's clock does."""

    def __init__(self, started_at: datetime | None = None) -> None:
        if started_at is not None and not isinstance(started_at, datetime):
            raise InputError(f"started_at is {started_at!r}; it must be a datetime.")
        self._stated = started_at is not None
        self._zone = started_at.tzinfo if started_at else None
        self._origin_s = started_at.timestamp() if started_at else None

    def reach(self, stream_s: float) -> None:
        """The stream has come this far just now. If that is late, it was paused."""
        origin_s = time.time() - stream_s
        if self._origin_s is None or (not self._stated and origin_s > self._origin_s + _PAUSED_S):
            self._origin_s = origin_s

    def at(self, stream_s: float) -> datetime:
        """In the zone of `started_at`, or else the device's."""
        return datetime.fromtimestamp((self._origin_s or 0.0) + stream_s, UTC).astimezone(
            self._zone
        )

    def offset_min(self, moment: datetime) -> int | None:
        """None for a start given in UTC, which says when, and not where the wearer is."""
        if self._zone is UTC:
            return None
        return (moment.utcoffset() or timedelta()) // timedelta(minutes=1)
