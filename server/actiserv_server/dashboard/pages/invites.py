from urllib.parse import urlsplit

from fastapi import Request, Response
from sqlalchemy import select

from actiserv_server.dashboard.drawings import qr_code
from actiserv_server.dashboard.forms import Posted, guarded_router
from actiserv_server.dashboard.screen import Screen
from actiserv_server.dashboard.spreadsheets import csv_bytes
from actiserv_server.http.dependencies import RowId
from actiserv_server.membership import invites
from actiserv_server.storage.base import now
from actiserv_server.wearers.schemas import CreatedInvite, NewInvite, NewInvites
from actiserv_server.wearers.tables import Invite, Wearer

router = guarded_router()


@router.get("/invites")
def show_invites(screen: Screen) -> Response:
    rows = select(Invite, Wearer.name).outerjoin(Wearer).order_by(Invite.id.desc())
    return screen.show("invites", invites=screen.sheet(rows), now=now())


@router.post("/invites")
def create_invite(form: Posted, screen: Screen) -> Response:
    """Answered with a page, not a redirect: only a hash of the invite is stored."""
    wanted = form.read(NewInvite)
    created = invites.create_invite(screen.session, wanted, base_url=_base_url(screen.request))
    return screen.show("invite", invite=created, qr_code=qr_code, is_local=_is_local(created))


@router.post("/invites/list")
def create_invites(form: Posted, screen: Screen) -> Response:
    lines = form.text("external_ids").removeprefix("\ufeff").splitlines()
    wanted = form.read(NewInvites, external_ids=[line for line in lines if line.strip()])
    created = invites.create_invites(screen.session, wanted, base_url=_base_url(screen.request))
    rows = ([one.external_id, one.link, one.invite, one.expires_at] for one in created)
    return screen.show(
        "invite_list",
        invites=created,
        table=csv_bytes(["external_id", "link", "invite", "expires_at"], rows),
        qr_code=qr_code,
        is_local=_is_local(created[0]),
    )


@router.post("/invites/{invite_id}/revoke")
def revoke_invite(invite_id: RowId, screen: Screen) -> Response:
    invites.revoke_invite(screen.session, invite_id)
    return screen.done("The invite is revoked. Those who have joined stay.", "/invites")


def _base_url(request: Request) -> str:
    """Behind a proxy, the browser knows the public address and this process may not."""
    origin = request.headers.get("origin", "")
    return origin if origin.startswith("http") else str(request.base_url)


def _is_local(invite: CreatedInvite) -> bool:
    return urlsplit(invite.link).hostname in ("localhost", "127.0.0.1", "::1", "0.0.0.0")
