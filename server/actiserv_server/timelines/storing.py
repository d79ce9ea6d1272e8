"""Adding to a wearer's timeline, and reading it. Whoever writes holds the wearer's lock."""

from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta, tzinfo

import numpy as np
from sqlalchemy import bindparam, insert, select, update
from sqlalchemy.orm import Session

from actiserv import InputError
from actiserv_core.day import clock
from actiserv_core.day.packing import BLOCK_HOPS, blocks_of, pack, unpack
from actiserv_core.day.track import Track, joined, merged
from actiserv_core.day.wear import REACH_HOPS
from actiserv_readers.options import parse_zone
from actiserv_server.storage.base import now
from actiserv_server.storage.engine import insert_if_absent
from actiserv_server.timelines.tables import StaleDay, TimelineBlock
from actiserv_server.wearers.tables import Wearer

_EARLIEST = datetime(2000, 1, 1, tzinfo=UTC)
_MOST_AHEAD = timedelta(days=1)

# Every push runs these, and building a statement takes longer than running it.
_IS_OWN = TimelineBlock.wearer_id == bindparam("wearer")
_IS_BLOCK = _IS_OWN & (TimelineBlock.number == bindparam("block"))
_BLOCK = select(TimelineBlock.data).where(_IS_BLOCK)
_REWRITE = update(TimelineBlock).where(_IS_BLOCK)
_NEWEST = (
    select(TimelineBlock.number, TimelineBlock.data)
    .where(_IS_OWN)
    .order_by(TimelineBlock.number.desc())
    .limit(1)
)


def zone_of(wearer: Wearer) -> tzinfo:
    return (wearer.timezone and parse_zone(wearer.timezone)) or UTC


def require_plausible_times(first_s: float, last_s: float) -> None:
    if not _EARLIEST.timestamp() < first_s <= last_s < (now() + _MOST_AHEAD).timestamp():
        raise InputError(
            "The times are before the year 2000, or over a day ahead. Set the device's clock.",
            code="bad_time",
        )


def add_track(session: Session, wearer: Wearer, track: Track) -> None:
    stale: set[date] = set()
    for number, new in blocks_of(track):
        key = {"wearer": wearer.id, "block": number}
        stored = session.connection().scalar(_BLOCK, key)
        old = unpack(number, stored) if stored else joined([])
        if (data := pack(merged(old, new))) == stored:
            continue
        if stored:
            session.connection().execute(_REWRITE, {**key, "data": data})
        else:
            session.execute(
                insert(TimelineBlock).values(wearer_id=wearer.id, number=number, data=data)
            )
        stale.update(_dates_reached(joined([old, new]), zone_of(wearer)))
    for day in sorted(stale):
        insert_if_absent(session, StaleDay, wearer_id=wearer.id, date=day)


def track_of(session: Session, wearer_id: str, first_hop: int, stop_hop: int) -> Track:
    inside = TimelineBlock.number.between(first_hop // BLOCK_HOPS, (stop_hop - 1) // BLOCK_HOPS)
    own = select(TimelineBlock.number, TimelineBlock.data).filter_by(wearer_id=wearer_id)
    blocks = session.execute(own.where(inside).order_by(TimelineBlock.number))
    return joined([unpack(*block) for block in blocks]).between(first_hop, stop_hop)


def newest_block(session: Session, wearer_id: str) -> Track | None:
    block = session.connection().execute(_NEWEST, {"wearer": wearer_id}).first()
    return unpack(*block) if block else None


def all_blocks(session: Session, wearer_id: str) -> Iterator[Track]:
    own = select(TimelineBlock.number, TimelineBlock.data).filter_by(wearer_id=wearer_id)
    in_order = own.order_by(TimelineBlock.number).execution_options(yield_per=100)
    return (unpack(*block) for block in session.execute(in_order))


def mark_all_stale(session: Session, wearer: Wearer) -> None:
    """For a change of zone, which moves hops to the dates on either side of their own."""
    numbers = session.scalars(select(TimelineBlock.number).filter_by(wearer_id=wearer.id))
    days = {clock.moment(number * BLOCK_HOPS).date() for number in numbers}
    for day in sorted({day + timedelta(days=step) for day in days for step in (-1, 0, 1)}):
        insert_if_absent(session, StaleDay, wearer_id=wearer.id, date=day)


def _dates_reached(block: Track, zone: tzinfo) -> Iterator[date]:
    """Whether a device was worn depends on the hour around, which may lie across midnight."""
    hops, offsets = block.rows["hop"], np.unique(clock.local_offsets_min(block.rows, zone))
    for hop in (hops.min() - REACH_HOPS, hops.max() + REACH_HOPS):
        yield from map(clock.date_of, clock.day_numbers(hop, offsets).tolist())
