"""Where a file belongs on a wearer's timeline."""

from collections.abc import Callable
from datetime import datetime, tzinfo
from typing import NamedTuple

from actiserv_readers.timing.wall import WallClock, offsets_at_local_s


class Place(NamedTuple):
    """The first sample's time since 1970, and the wearer's clock if the file tells it."""

    start_s: float
    clock: Callable[[datetime], datetime] | None


def place_of(wall: WallClock, home: tzinfo | None = None) -> Place:
    """Times with no offset are taken to be in the zone `home`, or else as they are written."""
    if wall.has_offset and not wall.zone and not any(wall.offsets_s.values()):
        # UTC says when, and not where.
        return Place(wall.start_s, None)
    if home and wall.has_date and not wall.has_offset:
        start_s = wall.start_s - offsets_at_local_s(wall.start_s, home)[0]
        return Place(start_s, lambda when: when.astimezone(home))
    return Place(wall.start_s, lambda when: wall.at(when.timestamp() - wall.start_s))
