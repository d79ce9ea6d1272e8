from fastapi import Response
from sqlalchemy import select

from actiserv import Model
from actiserv_server.http.dependencies import RowId, Transaction
from actiserv_server.http.downloads import ModelFormat, file_route, model_file
from actiserv_server.http.paging import Paging
from actiserv_server.http.routers import admin_router
from actiserv_server.http.schemas import Page
from actiserv_server.sets import choice, population
from actiserv_server.sets.schemas import Recognised, SetDetail, SetView
from actiserv_server.sets.tables import Kind, ModuleSet, State

admin = admin_router("sets")


@admin.get("/sets")
def list_sets(page: Paging, state: State = "active", kind: Kind | None = None) -> Page[SetView]:
    """Newest first. Personal sets are listed only when asked for by kind."""
    of_kind = ModuleSet.kind == kind if kind else ModuleSet.kind != "personal"
    sets = select(ModuleSet).where(ModuleSet.state == state, of_kind)
    return page(sets.order_by(ModuleSet.id.desc()), SetView)


@admin.get("/sets/{set_id}")
def get_set(set_id: RowId, session: Transaction) -> SetDetail:
    """A set, with the wearers whose data made it."""
    view = SetView.model_validate(population.find_set(session, set_id))
    return SetDetail(wearers=sorted(population.wearers_of(session, set_id)), **dict(view))


@admin.get("/sets/{set_id}/model", **file_route())
def download_any_set(
    set_id: RowId, session: Transaction, latest_format: ModelFormat = 1
) -> Response:
    """The set as a `.model` file, with no mask."""
    model = Model.from_bytes(population.bytes_of(population.find_set(session, set_id)))
    return model_file(model.in_format(latest_format).to_bytes(), f"set-{set_id}")


@admin.get("/recognised")
def get_recognised(session: Transaction) -> Recognised:
    """The activities that an operator has chosen for the shared sets."""
    return Recognised(activities=choice.recognised(session))


@admin.put("/recognised")
def set_recognised(chosen: Recognised, session: Transaction) -> Recognised:
    """Choose the activities that shared sets recognise, and rebuild the population so."""
    choice.set_recognised(session, chosen.activities)
    return get_recognised(session)
