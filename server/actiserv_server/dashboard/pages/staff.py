from fastapi import Response

from actiserv_server.dashboard.forms import Posted, guarded_router
from actiserv_server.dashboard.screen import Screen
from actiserv_server.http.dependencies import RowId
from actiserv_server.staff import service
from actiserv_server.staff.schemas import NewStaffToken

router = guarded_router()


@router.get("/staff")
def show_staff(screen: Screen) -> Response:
    return screen.show("staff", tokens=screen.sheet(service.ALL_TOKENS), created=None)


@router.post("/staff")
def create_staff_token(form: Posted, screen: Screen) -> Response:
    """Answered with a page, not a redirect: only a hash of the token is stored."""
    created = service.create_token(screen.session, form.read(NewStaffToken))
    return screen.show("staff", tokens=screen.sheet(service.ALL_TOKENS), created=created)


@router.post("/staff/{token_id}/revoke")
def revoke_staff_token(token_id: RowId, screen: Screen) -> Response:
    revoked = service.revoke_token(screen.session, token_id)
    return screen.done(f"The token of {revoked.name} is revoked.", "/staff")
