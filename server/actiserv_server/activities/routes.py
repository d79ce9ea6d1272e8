from fastapi import Response

from actiserv_server.activities import service
from actiserv_server.activities.schemas import (
    ActivityView,
    ContextChange,
    NewActivity,
    TransitionChange,
    TransitionView,
)
from actiserv_server.activities.tables import Activity
from actiserv_server.audit.service import record
from actiserv_server.http.dependencies import Transaction
from actiserv_server.http.routers import admin_router, wearer_router
from actiserv_server.wearers.dependencies import CurrentWearer

own = wearer_router("activities")
admin = admin_router("activities")


@own.get("/activities", operation_id="list_activities")
def list_own_activities(wearer: CurrentWearer, session: Transaction) -> list[ActivityView]:
    """Those that all wearers share, and the wearer's own, by name."""
    return [ActivityView.model_validate(one) for one in service.all_activities(session, wearer.id)]


@admin.get("/activities", operation_id="list_all_activities")
def list_activities(session: Transaction) -> list[ActivityView]:
    """Shared or not, by name."""
    return [ActivityView.model_validate(activity) for activity in service.all_activities(session)]


@own.post("/activities", status_code=201, responses={200: {"model": ActivityView}})
def add_activity(
    new: NewActivity, wearer: CurrentWearer, session: Transaction, response: Response
) -> ActivityView:
    """It is this wearer's alone until an operator shares it; 200 if they have it already."""
    [name] = service.present_names(session, [new.name])
    if not service.add_activities(session, [name], wearer_id=wearer.id):
        response.status_code = 200
    return ActivityView.model_validate(session.get_one(Activity, name))


@admin.post("/activities", status_code=201, responses={200: {"model": ActivityView}})
def add_any_activity(new: NewActivity, session: Transaction, response: Response) -> ActivityView:
    """Add to the list that all wearers share; 200 if it is there already."""
    if service.add_activities(session, [new.name]):
        record(session, "add_activity", activity=new.name)
    else:
        response.status_code = 200
    return ActivityView.model_validate(session.get_one(Activity, new.name))


@admin.patch("/contexts")
def set_contexts(change: ContextChange, session: Transaction) -> list[ActivityView]:
    """Say which module answers for each activity, and rebuild the population so."""
    service.set_contexts(session, change.contexts)
    return list_activities(session)


@admin.get("/transitions")
def list_transitions(session: Transaction) -> list[TransitionView]:
    """The changes of activity whose weight is not 1."""
    return [TransitionView.model_validate(row) for row in service.all_transitions(session)]


@admin.patch("/transitions")
def set_transition(change: TransitionChange, session: Transaction) -> list[TransitionView]:
    """Forbid or weight one change of activity, and rebuild the population so."""
    service.set_transition(session, change.source, change.target, change.weight)
    return list_transitions(session)
