"""Cutting recordings into annotated windows, which are stored with their feature vectors."""

from sqlalchemy import ColumnElement, delete, insert, select
from sqlalchemy.orm import Session, undefer

from actiserv_core.wire.signal import unpack_signal
from actiserv_learning.examples import FEATURE_VERSION, Examples
from actiserv_server.jobs.claims import Claim
from actiserv_server.recordings.tables import StoredRecording, Window
from actiserv_server.wearers.locks import lock_wearer

_ROWS_AT_ONCE = 2000


def cut_pending(claim: Claim, which: ColumnElement[bool]) -> int:
    """Cut the recordings that are new, relabelled, or have another version's features."""
    version = StoredRecording.feature_version
    # Two ranges can use the index, where "not equal" would read every row.
    stale = (version < FEATURE_VERSION) | (version > FEATURE_VERSION)
    with claim.read() as session:
        pending = sorted(session.scalars(select(StoredRecording.id).where(stale, which)))
    for recording_id in pending:
        _cut(claim, recording_id)
    return len(pending)


def _cut(claim: Claim, recording_id: int) -> None:
    with claim.read() as session:
        seen = session.get(StoredRecording, recording_id, options=[undefer(StoredRecording.signal)])
    if seen is None:
        return
    examples = Examples.from_recording(
        unpack_signal(seen.signal), seen.spans, wearer=seen.wearer_id, name=str(seen.id)
    )
    with claim.write() as session:
        lock_wearer(session, seen.wearer_id)
        stored = session.get(StoredRecording, recording_id)
        # Whoever changed the labels meanwhile has asked for another job.
        if stored and stored.labels == seen.labels and stored.feature_version != FEATURE_VERSION:
            _replace_windows(session, stored, examples)


def _replace_windows(session: Session, stored: StoredRecording, examples: Examples) -> None:
    session.execute(delete(Window).filter_by(recording_id=stored.id))
    for start in range(0, len(examples), _ROWS_AT_ONCE):
        rows = [
            {
                "recording_id": stored.id,
                "wearer_id": stored.wearer_id,
                "activity": str(examples.activity[row]),
                "start_s": float(examples.start_s[row]),
                "counts": examples.windows[row].astype("<i2").tobytes(),
                "features": examples.features[row].astype("<i2").tobytes(),
            }
            for row in range(start, min(start + _ROWS_AT_ONCE, len(examples)))
        ]
        session.connection().execute(insert(Window), rows)
    stored.feature_version, stored.window_count = FEATURE_VERSION, len(examples)
