from typing import Annotated

from fastapi import APIRouter, Depends, Form, Request, Response
from fastapi.responses import RedirectResponse

from actiserv_server.audit.service import acting, record
from actiserv_server.dashboard import sign_ins
from actiserv_server.dashboard.forms import Posted, require_own_site
from actiserv_server.dashboard.refusals import own_path
from actiserv_server.dashboard.rendering import render
from actiserv_server.http.dependencies import Transaction
from actiserv_server.staff.service import staff_with

TRIES_PER_MINUTE = 10

router = APIRouter(include_in_schema=False)


async def _throttle(request: Request) -> None:
    request.app.state.sign_in_tries.admit(request.client.host if request.client else "")


@router.get("/sign-in")
def show_sign_in(then: str = "/") -> Response:
    return render("sign_in", then=own_path(then), refused=False)


@router.post("/sign-in", dependencies=[Depends(require_own_site), Depends(_throttle)])
def sign_in(
    request: Request,
    session: Transaction,
    token: Annotated[str, Form()] = "",
    then: Annotated[str, Form()] = "/",
) -> Response:
    admin_token = request.app.state.admin_token
    staff = staff_with(session.connection(), token.strip(), admin_token=admin_token)
    if staff is None or not staff.may("GET", "/"):
        return render("sign_in", status=401, then=own_path(then), refused=True)
    with acting(staff.name):
        record(session, "sign_in")
    response = RedirectResponse(own_path(then), 303)
    response.set_cookie(
        sign_ins.COOKIE,
        sign_ins.begin(session, request, staff),
        max_age=int(sign_ins.LIFETIME.total_seconds()),
        httponly=True,
        samesite="lax",
        # Behind a proxy, only the browser knows that it is using HTTPS.
        secure=request.headers.get("origin", str(request.url)).startswith("https:"),
    )
    return response


@router.post("/sign-out")
def sign_out(request: Request, _form: Posted, session: Transaction) -> Response:
    sign_ins.end(session, request)
    response = RedirectResponse("/sign-in", 303)
    response.delete_cookie(sign_ins.COOKIE)
    return response
