"""Taking a pushed message. No state lives in the process, so any of them may take the next.

Messages come in any order. Each is stored, joined with its neighbours in time, and every window
that it can affect is classified again.
"""

import hashlib
import math
from array import array
from collections.abc import Iterator, Sequence
from datetime import timedelta
from itertools import pairwise
from typing import Any

import numpy as np
from sqlalchemy import bindparam, delete, func, select, update
from sqlalchemy.orm import Session

from actiserv import Recording
from actiserv_core.day.clock import local_offsets_min
from actiserv_core.day.tracking import classify_and_measure
from actiserv_core.model.placement import Placement, is_unknown, unknown_placement
from actiserv_core.signal.grid import HOP_S, LONGEST_GAP_S, WINDOW_S
from actiserv_core.signal.recording import Span, require_usable_rate
from actiserv_core.signal.windows import Windows, cut_windows
from actiserv_readers.pushes import ROW, Rows, is_android, merge, motion_rows
from actiserv_server.activities import service as activities
from actiserv_server.days.passing import Passing
from actiserv_server.errors import TooLargeError
from actiserv_server.live.schemas import Message, Pushing, PushReceipt
from actiserv_server.live.tables import LiveBatch
from actiserv_server.live.timeline import latest
from actiserv_server.recordings.service import store_recording
from actiserv_server.recordings.tables import StoredRecording
from actiserv_server.releases.service import model_to_read
from actiserv_server.storage.base import now
from actiserv_server.storage.engine import insert_if_absent
from actiserv_server.timelines.storing import add_track, require_plausible_times, zone_of
from actiserv_server.wear.service import keep_passing
from actiserv_server.wearers.service import hold_wearer
from actiserv_server.wearers.tables import Wearer

SAMPLES_KEPT = timedelta(minutes=5)

_PIECE_HOPS = 8
# A window is judged with half a minute of its past: the step counter holds back up to ten windows
# until it is sure of a walk, and must have done so before those that are stored.
_REACH_S = 24 * HOP_S + WINDOW_S + LONGEST_GAP_S
_MOST_JOINED_BYTES = 500_000 * ROW.itemsize

_IS_NEAR = (
    (LiveBatch.wearer_id == bindparam("wearer"))
    & (LiveBatch.stream == bindparam("stream"))
    & (LiveBatch.last_s >= bindparam("since_s"))
    & (LiveBatch.first_s <= bindparam("until_s"))
)
_SIZE_OF_NEAR = select(func.sum(func.length(LiveBatch.readings))).where(_IS_NEAR)
_NEAR = (
    select(
        LiveBatch.number,
        LiveBatch.android,
        LiveBatch.first_s,
        LiveBatch.last_s,
        LiveBatch.readings,
        LiveBatch.placement,
    )
    .where(_IS_NEAR)
    .order_by(LiveBatch.first_s)
)


def take_message(session: Session, wearer: Wearer, message: Message, how: Pushing) -> PushReceipt:
    receipt = _take(session, wearer, message, how)
    receipt.latest = latest(session, wearer)
    return receipt


def forget_old_samples(session: Session) -> None:
    session.execute(delete(LiveBatch).where(LiveBatch.received_at < now() - SAMPLES_KEPT))


def _take(session: Session, wearer: Wearer, message: Message, how: Pushing) -> PushReceipt:
    if how.activity and not how.add_activities:
        activities.require_known(session, [how.activity], wearer_id=wearer.id)
    if not len(rows := motion_rows(message.payload)):
        return PushReceipt(readings=0, created=False)
    hold_wearer(session, wearer)
    batch, created = _store(session, wearer, message, rows)
    near = _neighbours(session, batch)
    recording, warnings = merge(
        np.frombuffer(b"".join(other.readings for other in near), ROW),
        android=any(other.android for other in near),
        sign=how.sign,
        device=how.device,
    )
    receipt = PushReceipt(readings=len(rows), created=created, warnings=warnings)
    if recording is None:
        return receipt
    receipt.sensors = recording.sensors
    if recording.duration_s > WINDOW_S:
        require_usable_rate(recording.rate_hz, name="The stream")
    placement = _placement_before(batch, near)
    for hop, stretch in _stretches(recording):
        _classify(session, wearer, hop, stretch, batch, how, placement)
        if how.activity:
            for key, piece in _whole_pieces(hop, stretch, near):
                receipt.recordings += _collect(session, wearer, key, piece, how.activity)
    if not is_unknown(placement):
        this = {"wearer_id": wearer.id, "sha256": batch.sha256}
        session.execute(update(LiveBatch).filter_by(**this).values(placement=placement.tolist()))
    return receipt


def _store(
    session: Session, wearer: Wearer, message: Message, rows: Rows
) -> tuple[LiveBatch, bool]:
    first_s, last_s = float(rows["time_s"].min()), float(rows["time_s"].max())
    require_plausible_times(first_s, last_s)
    stream = hashlib.sha256(f"{wearer.id} {message.run!a}".encode()).hexdigest()[:16]
    columns = {
        "wearer_id": wearer.id,
        "sha256": hashlib.sha256(stream.encode() + rows.tobytes()).hexdigest(),
        "stream": stream,
        "number": message.number,
        "android": is_android(message.payload),
        "first_s": first_s,
        "last_s": last_s,
        "readings": rows.tobytes(),
    }
    return LiveBatch(**columns), insert_if_absent(session, LiveBatch, **columns)


def _neighbours(session: Session, batch: LiveBatch) -> Sequence[Any]:
    connection, near = session.connection(), {"wearer": batch.wearer_id, "stream": batch.stream}
    asked = {**near, "since_s": batch.first_s - _REACH_S, "until_s": batch.last_s + _REACH_S}
    if (connection.scalar(_SIZE_OF_NEAR, asked) or 0) > _MOST_JOINED_BYTES:
        raise TooLargeError("The stream has too many readings. Lower the rate or the batch period.")
    return connection.execute(_NEAR, asked).all()


def _placement_before(batch: LiveBatch, near: Sequence[Any]) -> Placement:
    """The walk that showed it may be hours ago, long out of any message's reach."""
    earlier = [other.placement for other in near if other.first_s < batch.first_s]
    return array("h", earlier[-1]) if earlier and earlier[-1] else unknown_placement()


def _stretches(recording: Recording) -> Iterator[tuple[int, Recording]]:
    """Each run without a gap, from its first whole hop since 1970 on, with that hop's number."""
    cuts = np.flatnonzero(np.diff(recording.time_s) > LONGEST_GAP_S) + 1
    for start, stop in pairwise([0, *cuts, len(recording)]):
        run = recording[start:stop]
        hop = math.ceil(run.time_s[0] / HOP_S - 1e-5)
        if run.time_s[-1] >= hop * HOP_S + WINDOW_S:
            yield hop, _between(run, hop * HOP_S, math.inf)


def _between(run: Recording, start_s: float, end_s: float) -> Recording:
    """With times from `start_s`, and a sample at exactly that time."""
    time_s = (run.time_s - start_s).round(6)
    first = [np.interp(0.0, time_s, axis) for axis in run.samples.T]
    inside = slice(time_s.searchsorted(0, "right"), time_s.searchsorted(end_s - start_s) + 1)
    return Recording(np.r_[0.0, time_s[inside]], np.r_[[first], run.samples[inside]], run.gravity)


def _classify(
    session: Session,
    wearer: Wearer,
    hop: int,
    stretch: Recording,
    batch: LiveBatch,
    how: Pushing,
    placement: Placement,
) -> None:
    model, zone = model_to_read(session, wearer, stretch.sensors), how.zone
    clock = (lambda when: when.astimezone(zone)) if zone else None
    measured = classify_and_measure(model, [stretch], placement=placement)
    track = measured.track("push", hop * HOP_S, clock)
    # Earlier windows were only the run-up: they have been judged with a past of their own.
    run_up = max(0, math.floor((batch.first_s - WINDOW_S - LONGEST_GAP_S) / HOP_S) - hop)
    if not len(track := track[run_up:]):
        return
    add_track(session, wearer, track)
    if how.share_wear and not how.activity:
        cut = cut_windows(stretch)
        windows = Windows(cut.start_s[run_up:], cut.counts[run_up:], cut.first[run_up:])
        offset_min = int(local_offsets_min(track.rows[:1], zone_of(wearer))[0])
        keep_passing(session, wearer, Passing(windows, hop * HOP_S, offset_min, stretch.sensors))


def _whole_pieces(
    hop: int, stretch: Recording, near: Sequence[Any]
) -> Iterator[tuple[str, Recording]]:
    """Pieces overlap by a hop, so that no window is lost between them."""
    first = math.ceil(hop / _PIECE_HOPS) * _PIECE_HOPS
    stop = hop + math.floor(stretch.time_s[-1] / HOP_S) - _PIECE_HOPS
    for start in range(first, stop, _PIECE_HOPS):
        start_s, end_s = start * HOP_S, (start + _PIECE_HOPS + 1) * HOP_S
        numbers = {
            batch.number
            for batch in near
            if batch.last_s > start_s - LONGEST_GAP_S and batch.first_s < end_s + LONGEST_GAP_S
        }
        if max(numbers) - min(numbers) < len(numbers):  # No message is still under way.
            yield f"push-{start}", _between(stretch, start_s - hop * HOP_S, end_s - hop * HOP_S)


def _collect(
    session: Session, wearer: Wearer, key: str, piece: Recording, activity: str
) -> list[str]:
    if session.scalar(select(StoredRecording.id).filter_by(wearer_id=wearer.id, key=key)):
        return []
    spans = [Span(activity)]
    store_recording(session, wearer, key, piece, spans, name="Sensor Logger", add_activities=True)
    return [key]
