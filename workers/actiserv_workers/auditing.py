"""Checking a wearer's labels against the community, before anyone learns from them."""

from collections import defaultdict
from collections.abc import Sequence

from sqlalchemy import select

from actiserv import Model
from actiserv_learning.audit import Suspect, audit
from actiserv_learning.examples import FEATURE_VERSION
from actiserv_server.jobs.claims import Claim
from actiserv_server.jobs.training import request_round
from actiserv_server.recordings.tables import StoredRecording, Suspicion
from actiserv_server.releases.growth import follow_wearer
from actiserv_server.review.service import start_over
from actiserv_server.sets.population import base_of, bytes_of
from actiserv_server.wearers.locks import lock_wearer
from actiserv_workers.sampling import load_examples

# A correction is by its nature a window that the model takes for something else.
_IS_AUDITED = StoredRecording.state.in_(("new", "accepted", "suspect")) & (
    StoredRecording.source != "correction"
)


def audit_wearer(claim: Claim, wearer_id: str) -> None:
    """Accept recordings or set them aside. No audit clears a suspect, so none flips for ever."""
    unsettled = select(StoredRecording).where(
        StoredRecording.wearer_id == wearer_id,
        StoredRecording.state.in_(("new", "accepted")),
        StoredRecording.feature_version == FEATURE_VERSION,
    )
    with claim.read() as session:
        judged = {stored.id: stored.labels for stored in session.scalars(unsettled)}
    suspects = _suspects(claim, wearer_id)
    with claim.write() as session:
        if (wearer := lock_wearer(session, wearer_id)) is None:
            return
        changes, recordings = set(), session.scalars(unsettled).all()
        grew = False
        known = _accepted_activities(recordings)
        for stored in recordings:
            if judged.get(stored.id) == stored.labels:
                before = stored.state
                _judge(stored, suspects[stored.id])
                changes.add((before, stored.state))
                grew |= before == "new" and stored.is_used
        if ("accepted", "suspect") in changes:
            start_over(session, wearer)
        if grew or ("accepted", "suspect") in changes:
            wearer.data_revision += 1
            session.flush()
            if wearer.consent and ("accepted", "suspect") in changes:
                request_round(session)
            elif wearer.consent:
                follow_wearer(session, wearer, _accepted_activities(recordings) - known)


def _accepted_activities(recordings: Sequence[StoredRecording]) -> set[str]:
    accepted = (stored for stored in recordings if stored.is_used)
    return {label["activity"] for stored in accepted for label in stored.labels}


def _judge(stored: StoredRecording, suspects: list[Suspect]) -> None:
    def spans_of(activity: str) -> list[tuple[float, float]]:
        return [(span.start_s, span.end_s) for span in stored.spans if span.activity == activity]

    stored.suspicions = [
        Suspicion(
            activity=str(suspect.activity),
            looks_like=str(suspect.looks_like),
            share=round(float(suspect.share), 3),
            spans=list(suspect.spans) or spans_of(suspect.activity),
        )
        for suspect in suspects
    ]
    stored.state = "suspect" if suspects else "accepted"
    wholly_wrong = {suspect.activity for suspect in suspects if not suspect.spans}
    stored.partly_used = bool(suspects and {span.activity for span in stored.spans} - wholly_wrong)


def _suspects(claim: Claim, wearer_id: str) -> dict[int, list[Suspect]]:
    found: dict[int, list[Suspect]] = defaultdict(list)
    profiles = select(StoredRecording.sensors).filter_by(wearer_id=wearer_id).where(_IS_AUDITED)
    with claim.read() as session:
        for sensors in session.scalars(profiles.distinct()).all():
            which = _IS_AUDITED & (StoredRecording.sensors == sensors)
            budget = claim.settings.own_windows
            own = load_examples(session, [wearer_id], which, sensors, budget)
            base = Model.from_bytes(bytes_of(base_of(session, sensors)))
            for suspect in audit(own, base):
                found[int(suspect.recording)].append(suspect)
    return found
