"""The newest part of a wearer's timeline, window by window."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import pairwise

import numpy as np
from sqlalchemy import delete
from sqlalchemy.orm import Session

from actiserv import InputError
from actiserv_core.day.track import Track
from actiserv_core.day.wear import REACH_HOPS, worn
from actiserv_core.model.fixed import ONE
from actiserv_core.signal.grid import HOP_S
from actiserv_server.days.keeping import forget_days
from actiserv_server.live.schemas import Latest, Period, Segment, Timeline
from actiserv_server.live.tables import LiveBatch
from actiserv_server.storage.base import now
from actiserv_server.timelines.storing import newest_block, track_of
from actiserv_server.uploads.tables import WearFile
from actiserv_server.wearers.service import hold_wearer
from actiserv_server.wearers.tables import Wearer

_DAY_S = 86_400
_LONGEST_PERIOD_S = 2 * _DAY_S


def latest(session: Session, wearer: Wearer) -> Latest | None:
    if (block := newest_block(session, wearer.id)) is None:
        return None
    row = block.rows[-1]
    answer, end = block.answers[row["answer"]], _moment(row["hop"] + 1)
    return Latest(
        start=_moment(row["hop"] - 1),
        end=end,
        age_s=round((now() - end).total_seconds(), 3),
        activity=answer.activity,
        context=answer.context,
        reliability=int(row["reliability"]) / ONE,
        unknown=bool(row["unknown"]),
        model=answer.model,
    )


def timeline(session: Session, wearer: Wearer, period: Period | None = None) -> Timeline:
    """Each window stands for the hop in its middle, so neighbours meet and nothing counts twice."""
    first, stop = (round(at_s / HOP_S) for at_s in _bounds_s(session, wearer, period or Period()))
    around = track_of(session, wearer.id, first - REACH_HOPS, stop + REACH_HOPS)
    track = around[worn(around.rows)].between(first, stop) if len(around) else around
    segments = list(_segments(track)) if len(track) else []
    seconds: dict[str, float] = defaultdict(float)
    for segment in segments:
        length_s = (segment.end - segment.start).total_seconds()
        seconds[segment.activity] = round(seconds[segment.activity] + length_s, 3)
    return Timeline(segments=segments, seconds=seconds)


def forget_timeline(session: Session, wearer: Wearer) -> None:
    hold_wearer(session, wearer)
    forget_days(session, wearer)
    for table in (LiveBatch, WearFile):
        session.execute(delete(table).filter_by(wearer_id=wearer.id))


def _moment(hop: float) -> datetime:
    return datetime.fromtimestamp(round(float(hop) * HOP_S, 3), UTC)


def _bounds_s(session: Session, wearer: Wearer, period: Period) -> tuple[float, float]:
    if period.until:
        until_s = period.until.timestamp()
    elif period.since:
        until_s = period.since.timestamp() + _DAY_S
    else:
        until_s = (newest.end if (newest := latest(session, wearer)) else now()).timestamp()
    since_s = period.since.timestamp() if period.since else until_s - _DAY_S
    if not 0 <= until_s - since_s <= _LONGEST_PERIOD_S:
        raise InputError(
            "Give since before until, and 48 hours apart at most. For longer, ask for bouts.",
            code="bad_period",
        )
    return since_s, until_s


def _segments(track: Track) -> Iterator[Segment]:
    rows, said = track.rows, [(answer.activity, answer.model) for answer in track.answers]
    kinds = track.each([said.index(one) for one in said])
    cuts = np.flatnonzero((np.diff(kinds) != 0) | (np.diff(rows["hop"]) != 1)) + 1
    for start, stop in pairwise([0, *cuts, len(rows)]):
        run, (activity, model) = rows[start:stop], said[kinds[start]]
        yield Segment(
            start=_moment(run["hop"][0] - 0.5),
            end=_moment(run["hop"][-1] + 0.5),
            activity=activity,
            reliability=round(float(run["reliability"].mean()) / ONE, 4),
            unknown_share=round(float(run["unknown"].mean()), 4),
            model=model,
        )
