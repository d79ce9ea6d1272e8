"""An operator's say over recordings. Samples are never changed, so all of it can be undone."""

import math
from collections.abc import Iterable
from dataclasses import replace

from sqlalchemy import delete
from sqlalchemy.orm import Session

from actiserv import InputError
from actiserv_core.signal.recording import Span
from actiserv_server.activities.service import give, present_spans, require_known
from actiserv_server.audit.service import record
from actiserv_server.jobs.training import request_personal, request_round
from actiserv_server.recordings.intake import labelled_s, labels_within
from actiserv_server.recordings.service import find_recording
from actiserv_server.recordings.tables import USABLE, State, StoredRecording, Window
from actiserv_server.releases.service import latest_release, release_base
from actiserv_server.sets.population import base_of, is_being_rebuilt
from actiserv_server.wearers.service import find_wearer, hold_wearer
from actiserv_server.wearers.tables import Wearer


def approve(session: Session, recording_id: int) -> StoredRecording:
    """Vouch for a suspect's labels. No later audit sets it aside."""
    return _move(session, recording_id, "approved", action="approve")


def quarantine(session: Session, recording_id: int) -> StoredRecording:
    """Keep it out of all training, and replace the models that learnt from it."""
    return _move(session, recording_id, "quarantined", action="quarantine")


def restore(session: Session, recording_id: int) -> StoredRecording:
    return _move(session, recording_id, "approved", action="restore")


def relabel(session: Session, recording_id: int, spans: Iterable[Span]) -> StoredRecording:
    """Replace its labels. That settles a suspicion, but does not end a quarantine."""
    stored, wearer = _hold(session, recording_id)
    state: State = "quarantined" if stored.state == "quarantined" else "approved"
    _set_labels(session, stored, spans, action="relabel")
    return _settle(session, stored, wearer, state, spoilt=stored.is_used)


def rename_labels(session: Session, recording_id: int, name: str, new_name: str | None) -> None:
    """With no new name they are dropped. A recording that is left with none is quarantined."""
    stored, wearer = _hold(session, recording_id)
    if all(span.activity != name for span in stored.spans):
        return
    spans = [
        replace(span, activity=called)
        for span in stored.spans
        if (called := new_name if span.activity == name else span.activity)
    ]
    _set_labels(session, stored, spans, action="relabel")
    state: State = "new" if stored.state == "suspect" else stored.state
    spoilt = stored.is_used
    _settle(session, stored, wearer, state if spans else "quarantined", spoilt=spoilt)


def trim(
    session: Session, recording_id: int, start_s: float, end_s: float | None
) -> StoredRecording:
    """Keep only the labels between two times. A suspect is audited again."""
    stored, wearer = _hold(session, recording_id)
    stop_s = math.inf if end_s is None else end_s
    cut = [
        replace(span, start_s=max(span.start_s, start_s), end_s=min(span.end_s, stop_s))
        for span in stored.spans
    ]
    if not (kept := [span for span in cut if span.start_s < span.end_s]):
        raise InputError("Nothing labelled would be left. Quarantine it instead.", code="bad_label")
    _set_labels(session, stored, kept, action="trim")
    state: State = "new" if stored.state == "suspect" else stored.state
    return _settle(session, stored, wearer, state, spoilt=stored.is_used)


def discard(session: Session, recording_id: int) -> None:
    """Delete it for good, at its wearer's wish."""
    stored, wearer = _hold(session, recording_id)
    _settle(session, stored, wearer, "quarantined", spoilt=stored.is_used)
    session.delete(stored)


def start_over(session: Session, wearer: Wearer) -> None:
    """Go back to the base. A model that learnt from bad labels is no yardstick for the next."""
    release = latest_release(session, wearer)
    if release is None or release.stage == "base" or wearer.pinned:
        return
    if is_being_rebuilt(session, base_of(session, wearer.sensors)):
        release.withdrawn = True
    else:
        release_base(session, wearer, "Data that the last release learnt from has changed.")


def _move(session: Session, recording_id: int, state: State, *, action: str) -> StoredRecording:
    stored, wearer = _hold(session, recording_id)
    if stored.state == state:
        return stored
    record(session, action, wearer_id=wearer.id, recording=stored.id, was=stored.state)
    spoilt = stored.is_used and state not in USABLE
    return _settle(session, stored, wearer, state, spoilt=spoilt)


def _hold(session: Session, recording_id: int) -> tuple[StoredRecording, Wearer]:
    wearer = find_wearer(session, find_recording(session, recording_id).wearer_id)
    hold_wearer(session, wearer)
    return find_recording(session, recording_id), wearer


def _set_labels(
    session: Session, stored: StoredRecording, spans: Iterable[Span], *, action: str
) -> None:
    labels = labels_within(present_spans(session, spans), stored.end_s)
    require_known(session, names := {label["activity"] for label in labels})
    give(session, stored.wearer_id, names)
    change = {"recording": stored.id, "was": stored.labels, "labels": labels}
    record(session, action, wearer_id=stored.wearer_id, **change)
    stored.labels, stored.labelled_s = labels, labelled_s(labels)
    stored.feature_version = stored.window_count = 0
    session.execute(delete(Window).filter_by(recording_id=stored.id))


def _settle(
    session: Session, stored: StoredRecording, wearer: Wearer, state: State, *, spoilt: bool
) -> StoredRecording:
    """Ask for the training that follows. `spoilt` says that models learnt what no longer holds."""
    matters = stored.is_used or state in USABLE
    stored.state, stored.suspicions, stored.partly_used = state, [], False
    if matters:
        wearer.data_revision += 1
    if spoilt:
        start_over(session, wearer)
    session.flush()
    if state == "new" or (matters and (wearer.has_device or wearer.trained_at)):
        request_personal(session, wearer.id)
    if matters and wearer.consent:
        request_round(session)
    return stored
