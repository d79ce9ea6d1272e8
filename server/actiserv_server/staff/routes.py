from actiserv_server.http.dependencies import RowId, Transaction
from actiserv_server.http.paging import Paging
from actiserv_server.http.routers import admin_router
from actiserv_server.http.schemas import Page
from actiserv_server.staff import service
from actiserv_server.staff.schemas import CreatedStaffToken, NewStaffToken, StaffTokenView

admin = admin_router("staff")


@admin.post("/staff", status_code=201)
def create_staff_token(wanted: NewStaffToken, session: Transaction) -> CreatedStaffToken:
    """A token for one person, or for an app's backend. Only the admin token manages these."""
    return service.create_token(session, wanted)


@admin.get("/staff")
def list_staff_tokens(page: Paging) -> Page[StaffTokenView]:
    """Those in use first, without the tokens themselves."""
    return page(service.ALL_TOKENS, StaffTokenView)


@admin.delete("/staff/{token_id}")
def revoke_staff_token(token_id: RowId, session: Transaction) -> StaffTokenView:
    """It stops working at once, and so does every dashboard sign-in made with it."""
    return StaffTokenView.model_validate(service.revoke_token(session, token_id))
