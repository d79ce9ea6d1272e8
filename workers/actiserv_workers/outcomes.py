"""What operators and the wearer are told of a personal job."""

from collections.abc import Sequence

from sqlalchemy import delete, func, select
from sqlalchemy.orm import Session

from actiserv_learning.personal import Outcome
from actiserv_server.recordings.tables import StoredRecording
from actiserv_server.releases import tables
from actiserv_server.releases.service import latest_release
from actiserv_server.wearers.tables import Wearer

_HELD = "An operator has pinned the release in force."


def measured(outcome: Outcome, accuracy: float | None) -> float | None:
    """A score on the very taps that a stage was made from would only flatter it."""
    return accuracy if outcome.checked else None


def why_unchanged(session: Session, wearer: Wearer, outcomes: Sequence[Outcome]) -> str | None:
    """For a job that released nothing. One who has said nothing since is owed no reason."""
    release = latest_release(session, wearer)
    said_at = session.scalar(
        select(func.max(StoredRecording.created_at)).filter_by(wearer_id=wearer.id)
    )
    if release and release.stage != "base" and not (said_at and said_at > release.created_at):
        return None
    reason = _HELD if any(outcome.released for outcome in outcomes) else outcomes[-1].reason
    return f"Your feedback is kept, but your model is unchanged. {reason}"


def record_outcome(
    session: Session, job_id: int, wearer: Wearer, outcome: Outcome, *, released: bool
) -> None:
    # A job that runs again replaces what it had held back, and keeps the record of its releases.
    earlier = {"wearer_id": wearer.id, "job_id": job_id, "stage": outcome.stage}
    session.execute(delete(tables.Outcome).filter_by(release_number=None, **earlier))
    if not released and session.scalar(select(tables.Outcome.id).filter_by(**earlier)):
        return
    pinned_out = outcome.released and not released
    session.add(
        tables.Outcome(
            release_number=wearer.release_number if released else None,
            accuracy=measured(outcome, outcome.accuracy),
            previous_accuracy=measured(outcome, outcome.previous_accuracy),
            base_accuracy=measured(outcome, outcome.base_accuracy),
            checked=outcome.checked,
            reason=_HELD if pinned_out else outcome.reason,
            fitness=[float(best) for best in outcome.fitness],
            confusion=outcome.confusion,
            **earlier,
        )
    )
