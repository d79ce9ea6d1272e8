"""Changing recordings that are stored already."""

from typing import Annotated

from fastapi import Query, Response

from actiserv_server.activities.schemas import ActivityChange, ActivityView
from actiserv_server.activities.service import find_activity
from actiserv_server.http.dependencies import ChosenId, RowId, Transaction
from actiserv_server.http.routers import admin_router, wearer_router
from actiserv_server.http.schemas import ActivityName
from actiserv_server.recordings import service
from actiserv_server.recordings.schemas import AnyRecording, Import, ImportReceipt, Labels, Trim
from actiserv_server.review import activities, imports
from actiserv_server.review import service as review
from actiserv_server.wearers.dependencies import CurrentWearer

own = wearer_router("recordings")
admin = admin_router("recordings")


@own.delete("/recordings/{key}", status_code=204)
def discard_recording(key: ChosenId, wearer: CurrentWearer, session: Transaction) -> None:
    """Delete it, and train again without it."""
    review.discard(session, service.own_recording(session, wearer, key).id)


@admin.post("/imports", status_code=201, responses={200: {"model": ImportReceipt}})
def import_recording(entry: Import, session: Transaction, response: Response) -> ImportReceipt:
    """One recording of a study. Its wearer counts as consenting. A second time adds nothing."""
    receipt = imports.import_recording(
        session,
        entry.signal.read(),
        entry.spans(),
        study=entry.study,
        wearer=entry.wearer,
        name=entry.name,
        visit=entry.visit,
    )
    return receipt.sent_with(response)


@admin.put("/recordings/{recording_id}/labels")
def relabel(recording_id: RowId, labels: Labels, session: Transaction) -> AnyRecording:
    """Replace the labels, and train again."""
    return AnyRecording.model_validate(review.relabel(session, recording_id, labels.spans()))


@admin.post("/recordings/{recording_id}/trim")
def trim(recording_id: RowId, keep: Trim, session: Transaction) -> AnyRecording:
    """Keep only the labels between two times, and train again. The samples stay."""
    return AnyRecording.model_validate(review.trim(session, recording_id, keep.start_s, keep.end_s))


@admin.post("/recordings/{recording_id}/approve")
def approve(recording_id: RowId, session: Transaction) -> AnyRecording:
    """A suspect's labels are right: train with it."""
    return AnyRecording.model_validate(review.approve(session, recording_id))


@admin.post("/recordings/{recording_id}/quarantine")
def quarantine(recording_id: RowId, session: Transaction) -> AnyRecording:
    """Keep it out of training, and train again."""
    return AnyRecording.model_validate(review.quarantine(session, recording_id))


@admin.post("/recordings/{recording_id}/restore")
def restore(recording_id: RowId, session: Transaction) -> AnyRecording:
    """End a quarantine, and train again."""
    return AnyRecording.model_validate(review.restore(session, recording_id))


@admin.patch("/activities")
def change_activity(change: ActivityChange, session: Transaction) -> ActivityView:
    """Share an activity that a wearer typed, rename one, or merge it into another."""
    activity = find_activity(session, change.name)
    if change.shared:
        activities.share(session, change.name)
    if change.new_name:
        activity = activities.rename(session, change.name, change.new_name)
    return ActivityView.model_validate(activity)


@admin.delete("/activities", status_code=204)
def remove_activity(name: Annotated[ActivityName, Query()], session: Transaction) -> None:
    """Its labels go and the samples stay. Time that a model gives to it counts as unknown."""
    activities.remove(session, name)
