"""Keeping a sample of a wearer's unlabelled motion. It shapes their own model and no other."""

import hashlib
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta, timezone
from itertools import pairwise
from typing import Any

import numpy as np
from sqlalchemy import delete, func, select
from sqlalchemy.orm import Session

from actiserv import InputError
from actiserv_core.arrays import Counts
from actiserv_core.signal.grid import HOP, HOP_S, Profile, axes_of, to_counts
from actiserv_core.signal.windows import Windows, cut_windows
from actiserv_core.wire.wear import PIECE_WINDOWS, samples_of
from actiserv_server.days.passing import Passing
from actiserv_server.jobs.training import personal_is_pending, request_personal
from actiserv_server.questions.tables import Question
from actiserv_server.recordings.intake import Intake
from actiserv_server.review.service import start_over
from actiserv_server.storage.base import now
from actiserv_server.storage.engine import insert_if_absent, settings_of
from actiserv_server.wear.schemas import NewWear, WearSummary
from actiserv_server.wear.tables import WearPiece
from actiserv_server.wear.variety import kind_of, surplus
from actiserv_server.wearers.service import hold_wearer
from actiserv_server.wearers.tables import Wearer

_EARLIEST = datetime(1969, 12, 30, tzinfo=UTC)  # a clock that was never set starts in 1970
_LATEST = datetime(2200, 1, 1, tzinfo=UTC)
_SLACK_S = 0.1
# Wear never stops coming, and a job for each piece would keep the trainer busy all day.
_NEW_SHARE, _NEW_SHARE_IF_FULL = 0.1, 0.5


def store_wear(session: Session, wearer: Wearer, new: NewWear) -> bool:
    """Says whether any of it was new."""
    recording = Intake.check(new.signal.read(), []).recording
    if not _EARLIEST < new.started_at < _LATEST:
        raise InputError(
            f"started_at is in the year {new.started_at.year}. Set the device's clock.",
            code="bad_time",
        )
    return keep_wear(session, wearer, cut_windows(recording), recording.sensors, new.started_at)


def keep_passing(session: Session, wearer: Wearer, passing: Passing) -> None:
    """Of a file, or of a push, whose few windows go on where the last piece ended."""
    zone = timezone(timedelta(minutes=passing.offset_min))
    origin = datetime.fromtimestamp(passing.origin_s, zone)
    windows = _continue_last(session, wearer, passing.windows, passing.sensors, origin)
    keep_wear(session, wearer, windows, passing.sensors, origin)


def keep_wear(
    session: Session, wearer: Wearer, windows: Windows, sensors: Profile, origin: datetime
) -> bool:
    """Add windows, whose times count from `origin`, and then keep the sample within its bound."""
    most = settings_of(session).wear_pieces
    pieces = [
        _columns(windows.counts[rows, :, : axes_of(sensors)], origin, windows.start_s[rows.start])
        for rows in _pieces_of(windows)
    ]
    kinds = np.array([piece["kind"] for piece in pieces], np.int64)
    gone = surplus(kinds, np.array([piece["started_at"].timestamp() for piece in pieces]), most)
    added = [
        insert_if_absent(session, WearPiece, wearer_id=wearer.id, sensors=sensors, **piece)
        for piece, is_gone in zip(pieces, gone, strict=True)
        if not is_gone
    ]
    if any(added):
        _thin(session, wearer, most)
        _train_if_worthwhile(session, wearer)
    return any(added)


def summary_of(session: Session, wearer_id: str) -> WearSummary:
    totals = select(func.count(), func.coalesce(func.sum(WearPiece.window_count), 0))
    pieces, windows = session.execute(totals.where(WearPiece.wearer_id == wearer_id)).one()
    return WearSummary(pieces=pieces, minutes=round(windows * HOP_S / 60, 1))


def forget_wear(session: Session, wearer: Wearer) -> None:
    """Delete it with the questions about it, and replace the model that learnt from it."""
    hold_wearer(session, wearer)
    session.execute(delete(Question).filter_by(wearer_id=wearer.id))
    forgotten = delete(WearPiece).filter_by(wearer_id=wearer.id).returning(WearPiece.id)
    if session.scalars(forgotten).all():
        wearer.data_revision += 1
        start_over(session, wearer)
        request_personal(session, wearer.id)


def _continue_last(
    session: Session, wearer: Wearer, windows: Windows, sensors: Profile, origin: datetime
) -> Windows:
    """Fill the piece that these follow, and return those that are neither in it nor fit."""
    if not len(windows):
        return windows
    first_at = origin + timedelta(seconds=float(windows.start_s[0]))
    earlier = select(WearPiece).filter_by(wearer_id=wearer.id, sensors=sensors)
    earlier = earlier.where(WearPiece.started_at <= first_at + timedelta(seconds=_SLACK_S))
    if (last := session.scalar(earlier.order_by(WearPiece.started_at.desc()).limit(1))) is None:
        return windows
    hops = (windows.start_s - (last.next_window_at - origin).total_seconds()) / HOP_S
    held = int((hops < -0.5).sum())
    follows = np.abs(hops[held:] - np.arange(len(hops) - held)) < _SLACK_S
    end = held + min(int(follows.cumprod().sum()), PIECE_WINDOWS - last.window_count)
    if end > held:
        last.counts += windows.counts[held:end, HOP:, : axes_of(sensors)].astype("<i2").tobytes()
        last.window_count += end - held
        last.kind = kind_of(to_counts(last.recording.samples))
    return Windows(windows.start_s[end:], windows.counts[end:], windows.first[end:])


def _pieces_of(windows: Windows) -> Iterator[slice]:
    gaps = np.flatnonzero(np.abs(np.diff(windows.start_s) - HOP_S) > _SLACK_S) + 1
    for first, end in pairwise([0, *gaps.tolist(), len(windows)]):
        for start in range(first, end, PIECE_WINDOWS):
            yield slice(start, min(start + PIECE_WINDOWS, end))


def _columns(windows: Counts, origin: datetime, start_s: float) -> dict[str, Any]:
    started_at, counts = origin + timedelta(seconds=float(start_s)), samples_of(windows)
    stored = counts.astype("<i2")
    opening = f"{started_at.timestamp():.2f}".encode() + stored[: 2 * HOP].tobytes()
    return {
        "key": hashlib.sha256(opening).hexdigest()[:24],
        "started_at": started_at,
        "utc_offset_s": round((origin.utcoffset() or timedelta()).total_seconds()),
        "kind": kind_of(counts),
        "window_count": len(windows),
        "counts": stored.tobytes(),
    }


def _thin(session: Session, wearer: Wearer, most: int) -> None:
    kept = select(WearPiece.id, WearPiece.kind, WearPiece.started_at)
    ids, kinds, times = zip(*session.execute(kept.filter_by(wearer_id=wearer.id)), strict=True)
    gone = surplus(np.array(kinds), np.array([time.timestamp() for time in times]), most)
    if gone.any():
        session.execute(delete(WearPiece).where(WearPiece.id.in_(np.array(ids)[gone].tolist())))


def _train_if_worthwhile(session: Session, wearer: Wearer) -> None:
    since = wearer.trained_at or _EARLIEST
    counts = select(func.count(), func.count().filter(WearPiece.created_at > since))
    kept, new = session.execute(counts.where(WearPiece.wearer_id == wearer.id)).one()
    settings = settings_of(session)
    is_full = kept >= settings.wear_pieces
    if now() - since > timedelta(seconds=settings.refresh_after_s):
        request_personal(session, wearer.id, background=is_full and wearer.trained_at is not None)
    elif new >= (_NEW_SHARE_IF_FULL if is_full else _NEW_SHARE) * kept:
        request_personal(session, wearer.id, background=is_full)
    elif not is_full and personal_is_pending(session, wearer.id):
        request_personal(session, wearer.id)
