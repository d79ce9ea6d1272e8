from urllib.parse import urlsplit

from fastapi import Response
from sqlalchemy import select

from actiserv_server.dashboard.drawings import qr_code
from actiserv_server.dashboard.forms import Posted, guarded_router
from actiserv_server.dashboard.screen import Screen
from actiserv_server.http.dependencies import RowId
from actiserv_server.membership import invites
from actiserv_server.storage.base import now
from actiserv_server.wearers.schemas import NewInvite
from actiserv_server.wearers.tables import Invite, Wearer

router = guarded_router()


@router.get("/invites")
def show_invites(screen: Screen) -> Response:
    rows = select(Invite, Wearer.name).outerjoin(Wearer).order_by(Invite.id.desc())
    return screen.show("invites", invites=screen.sheet(rows), now=now())


@router.post("/invites")
def create_invite(form: Posted, screen: Screen) -> Response:
    """Answered with a page, not a redirect: only a hash of the invite is stored."""
    # Behind a proxy, the browser knows the public address and this process may not.
    origin = screen.request.headers.get("origin", "")
    base_url = origin if origin.startswith("http") else str(screen.request.base_url)
    created = invites.create_invite(screen.session, form.read(NewInvite), base_url=base_url)
    is_local = urlsplit(created.link).hostname in ("localhost", "127.0.0.1", "::1", "0.0.0.0")
    return screen.show("invite", invite=created, qr_code=qr_code(created.link), is_local=is_local)


@router.post("/invites/{invite_id}/revoke")
def revoke_invite(invite_id: RowId, screen: Screen) -> Response:
    invites.revoke_invite(screen.session, invite_id)
    return screen.done("The invite is revoked. Those who have joined stay.", "/invites")
