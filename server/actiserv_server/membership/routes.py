from typing import Annotated

from fastapi import APIRouter, Query, Request
from sqlalchemy import select

from actiserv_server.audit.service import record
from actiserv_server.http.dependencies import RowId, Transaction
from actiserv_server.http.paging import Paging
from actiserv_server.http.paths import JOIN_PATH, bearer_token
from actiserv_server.http.routers import PROBLEMS, admin_router, wearer_router
from actiserv_server.http.schemas import PRINTABLE, Page
from actiserv_server.membership import invites, profile
from actiserv_server.staff.dependencies import Asking
from actiserv_server.wearers import tokens
from actiserv_server.wearers.dependencies import CurrentWearer, NamedWearer
from actiserv_server.wearers.schemas import (
    CreatedInvite,
    InviteView,
    Joined,
    Joining,
    NewInvite,
    NewInvites,
    NewToken,
    OperatorsChange,
    Progress,
    Rotation,
    WearerChange,
    WearerView,
)
from actiserv_server.wearers.tables import Invite, Wearer

door = APIRouter(tags=["wearers"], responses=PROBLEMS)
own = wearer_router("wearers")
admin = admin_router("wearers")


@door.post(JOIN_PATH, status_code=201)
def join(joining: Joining, session: Transaction) -> Joined:
    """Trade an invite for a token and the key that signs releases."""
    return invites.join(session, joining)


@own.get("/me")
def get_me(wearer: CurrentWearer, session: Transaction) -> Progress:
    """The wearer's settings, and how much of each activity they have recorded."""
    return profile.progress_of(session, wearer)


@own.patch("/me")
def change_me(change: WearerChange, wearer: CurrentWearer, session: Transaction) -> Progress:
    """Give or withdraw consent, or state the device's sensors."""
    profile.change_wearer(session, wearer, change)
    return profile.progress_of(session, wearer)


@own.post("/me/token")
def rotate_token(
    request: Request, wearer: CurrentWearer, session: Transaction, rotation: Rotation | None = None
) -> NewToken:
    """Replace the token of this request, which stops working at once, as does its push token."""
    chosen = rotation.token if rotation else None
    return NewToken(token=tokens.rotate(session, wearer, bearer_token(request), chosen))


@own.post("/me/push-token")
def create_push_token(request: Request, wearer: CurrentWearer, session: Transaction) -> NewToken:
    """A token that can only push, for the address `/v1/push?token=`. It is the same each time."""
    return NewToken(token=tokens.grant_pushing(session, wearer, bearer_token(request)))


@admin.get("/wearers")
def list_wearers(
    page: Paging, search: Annotated[str, Query(max_length=200, pattern=PRINTABLE)] = ""
) -> Page[WearerView]:
    """By name. `search` is a part of a name, or of an external id, or a whole id."""
    matches = Wearer.name.icontains(search, autoescape=True) | (Wearer.id == search)
    matches |= Wearer.external_id.icontains(search, autoescape=True)
    return page(select(Wearer).where(matches).order_by(Wearer.name, Wearer.id), WearerView)


@admin.get("/wearers/{wearer_id}")
def get_wearer(wearer: NamedWearer, session: Transaction) -> Progress:
    """The wearer's settings, and how much of each activity they have recorded."""
    return profile.progress_of(session, wearer)


@admin.patch("/wearers/{wearer_id}")
def change_wearer(change: OperatorsChange, wearer: NamedWearer, session: Transaction) -> Progress:
    """Act for a wearer who has no device, such as one who withdraws by letter."""
    profile.change_wearer(session, wearer, change)
    if change.external_id is not None:
        profile.set_external_id(session, wearer, change.external_id)
    record(session, "change_wearer", wearer_id=wearer.id, **change.model_dump(exclude_none=True))
    return profile.progress_of(session, wearer)


@admin.delete("/wearers/{wearer_id}/tokens", status_code=204)
def revoke_tokens(wearer: NamedWearer, session: Transaction) -> None:
    """Lock out the wearer's devices. An invite that names the wearer lets one in again."""
    tokens.revoke_tokens(session, wearer)


@admin.post("/invites", status_code=201)
def create_invite(
    request: Request, staff: Asking, session: Transaction, wanted: NewInvite | None = None
) -> CreatedInvite:
    """With no body, it lets one wearer join within 14 days."""
    return invites.create_invite(
        session, wanted or NewInvite(), base_url=str(request.base_url), by_app=staff.role == "app"
    )


@admin.post("/invites/list", status_code=201)
def create_invites(
    wanted: NewInvites, request: Request, session: Transaction
) -> Page[CreatedInvite]:
    """An invite for each of your own ids, all or none."""
    created = invites.create_invites(session, wanted, base_url=str(request.base_url))
    return Page(items=created, total=len(created))


@admin.get("/invites")
def list_invites(page: Paging) -> Page[InviteView]:
    """Newest first, without their codes."""
    return page(select(Invite).order_by(Invite.id.desc()), InviteView)


@admin.delete("/invites/{invite_id}")
def revoke_invite(invite_id: RowId, session: Transaction) -> InviteView:
    """Nobody more can join with it. Those who have joined keep their tokens."""
    return InviteView.model_validate(invites.revoke_invite(session, invite_id))
