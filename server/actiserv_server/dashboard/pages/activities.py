"""The list of activities. A name may hold a slash, so it travels as a field, not in the path."""

from typing import Annotated

from fastapi import Query, Response
from sqlalchemy import func, select

from actiserv_core.signal.grid import PROFILES
from actiserv_server.activities import routes, service
from actiserv_server.activities.schemas import NewActivity
from actiserv_server.activities.tables import Activity, OwnActivity
from actiserv_server.dashboard.forms import Posted, checked, guarded_router
from actiserv_server.dashboard.minutes import seconds_by_activity
from actiserv_server.dashboard.screen import Screen
from actiserv_server.errors import ConflictError
from actiserv_server.review import activities as editing
from actiserv_server.sets import choice
from actiserv_server.sets.population import base_of
from actiserv_server.sets.schemas import Recognised
from actiserv_server.wearers.tables import Wearer

router = guarded_router()


@router.get("/activities")
def show_activities(screen: Screen) -> Response:
    session = screen.session
    bases = [base_of(session, sensors) for sensors in PROFILES]
    owners = select(OwnActivity.name, func.count()).group_by(OwnActivity.name)
    return screen.show(
        "activities",
        activities=service.all_activities(session),
        seconds=seconds_by_activity(session),
        owners=dict(session.execute(owners).all()),
        recognised=choice.recognised(session),
        learnt={name for base in bases for name in base.activities},
    )


@router.get("/activities/edit")
def show_activity(asked: Annotated[NewActivity, Query()], screen: Screen) -> Response:
    owners = select(Wearer).join(OwnActivity).where(OwnActivity.name == asked.name)
    return screen.show(
        "activity",
        activity=service.find_activity(screen.session, asked.name),
        owners=screen.session.scalars(owners.order_by(Wearer.name).limit(20)).all(),
    )


@router.post("/activities")
def add(form: Posted, screen: Screen) -> Response:
    added = routes.add_any_activity(form.read(NewActivity), screen.session, Response())
    return screen.done(f"Wearers can now record {added.name}.", "/activities")


@router.post("/activities/recognised")
def choose(form: Posted, screen: Screen) -> Response:
    names = None if form.text("automatic") else form.texts("activities")
    choice.set_recognised(screen.session, form.read(Recognised, activities=names).activities)
    return screen.done("The choice is saved, and a round is queued.", "/activities")


@router.post("/activities/share")
def share(form: Posted, screen: Screen) -> Response:
    shared = editing.share(screen.session, form.read(NewActivity).name)
    return screen.done(f"Every wearer can now record {shared.name}.", "/activities")


@router.post("/activities/rename")
def rename(form: Posted, screen: Screen) -> Response:
    """Onto a name that is listed, this merges the two, which the form must say that it means."""
    name = form.read(NewActivity).name
    new_name = checked(NewActivity, {"name": form.text("new_name")}).name
    is_taken = new_name != name and screen.session.get(Activity, new_name) is not None
    if is_taken and not form.text("merge"):
        raise ConflictError(f"“{new_name}” is listed already. Choose Merge to make the two one.")
    editing.rename(screen.session, name, new_name)
    return screen.done(f"“{name}” is now “{new_name}”, in past days too.", "/activities")


@router.post("/activities/remove")
def remove(form: Posted, screen: Screen) -> Response:
    name = form.read(NewActivity).name
    editing.remove(screen.session, name)
    return screen.done(f"“{name}” and its labels are removed.", "/activities")
