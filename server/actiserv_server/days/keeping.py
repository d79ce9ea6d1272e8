"""A wearer's timeline and days as personal data: exporting them, and forgetting them."""

from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from datetime import UTC, datetime, time, timedelta
from zipfile import ZipFile

from sqlalchemy import delete
from sqlalchemy.orm import Session

from actiserv_core.day import clock
from actiserv_core.day.columns import csv_line
from actiserv_core.day.measures import COUNTS_PER_MG
from actiserv_core.day.packing import BLOCK_HOPS
from actiserv_core.day.track import NO_OFFSET, POSE_STEPS, UNMEASURED, Track
from actiserv_core.model.fixed import ONE
from actiserv_server.days.downloads import Selection, bouts_csv, days_csv
from actiserv_server.days.summing import catch_up
from actiserv_server.days.tables import Day
from actiserv_server.storage.base import now
from actiserv_server.storage.engine import settings_of
from actiserv_server.timelines.storing import all_blocks, newest_block
from actiserv_server.timelines.tables import StaleDay, TimelineBlock
from actiserv_server.wearers.tables import Wearer

_WINDOW = (
    "start,activity,context,reliability,unknown,model,source,utc_offset_min,"
    "steps,spread_mg,uncalibrated_enmo_mg,excess_mg,x_g,y_g,z_g\n"
)


def export_days(session: Session, wearer: Wearer, archive: ZipFile) -> None:
    """Add `live/timeline.csv`, `live/days.csv` and `live/bouts.csv`, if they have a timeline."""
    if newest_block(session, wearer.id) is None:
        return
    catch_up(session, wearer.id)
    own = Selection(lambda: nullcontext(session), [wearer])
    _write(archive, "live/days.csv", days_csv(own))
    _write(archive, "live/bouts.csv", bouts_csv(own))
    _write(archive, "live/timeline.csv", _timeline_csv(all_blocks(session, wearer.id)))


def forget_days(session: Session, wearer: Wearer) -> None:
    for table in (TimelineBlock, StaleDay, Day):
        session.execute(delete(table).filter_by(wearer_id=wearer.id))


def forget_old_days(session: Session) -> None:
    if (kept := settings_of(session).timeline_days) is None:
        return
    first = (now() - timedelta(days=kept)).date()
    # That day begins earlier in the east, and must still be whole if it is summed up again.
    hop = clock.hop_at(datetime.combine(first, time(), UTC) - timedelta(hours=16))
    session.execute(delete(TimelineBlock).where(TimelineBlock.number < hop // BLOCK_HOPS))
    session.execute(delete(StaleDay).where(StaleDay.date < first))
    session.execute(delete(Day).where(Day.date < first))


def _timeline_csv(blocks: Iterable[Track]) -> Iterator[str]:
    yield _WINDOW
    for block in blocks:
        yield "".join(_windows(block))


def _windows(block: Track) -> Iterator[str]:
    names = [csv_line([answer.activity, answer.context]).strip() for answer in block.answers]
    makers = [csv_line([answer.model, answer.source]).strip() for answer in block.answers]
    for hop, answer, unknown, steps, offset_min, reliability, *measures in block.rows.tolist():
        measured = "," * 6
        if measures[0] != UNMEASURED:
            sizes_mg = (f"{size / COUNTS_PER_MG:.1f}" for size in measures[:3])
            pose_g = (str(axis / POSE_STEPS) for axis in measures[3:])
            measured = ",".join([str(steps), *sizes_mg, *pose_g])
        yield (
            f"{clock.moment(hop - 1).isoformat()},{names[answer]},{reliability / ONE},"
            f"{bool(unknown)},{makers[answer]},{'' if offset_min == NO_OFFSET else offset_min},"
            f"{measured}\n"
        )


def _write(archive: ZipFile, name: str, parts: Iterable[str]) -> None:
    with archive.open(name, "w", force_zip64=True) as file:
        for part in parts:
            file.write(part.encode())
