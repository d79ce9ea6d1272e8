"""A browser is shown a refusal as a page. Everyone else gets the API's JSON."""

import json
from http import HTTPStatus
from urllib.parse import urlencode, urlsplit

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import RedirectResponse
from starlette.exceptions import HTTPException

from actiserv import ActiServError
from actiserv_server.dashboard.rendering import render
from actiserv_server.dashboard.sign_ins import SignedOutError
from actiserv_server.http.problems import DATABASE_TROUBLE, problem_response


def show_refusals(app: FastAPI) -> None:
    for kind in (ActiServError, RequestValidationError, HTTPException, *DATABASE_TROUBLE):
        app.add_exception_handler(kind, _show)
    app.add_exception_handler(SignedOutError, _ask_to_sign_in)


def own_path(address: str) -> str:
    """The path and query of an address, which can lead nowhere but to this site."""
    try:
        parts = urlsplit(address)
    except ValueError:
        return "/"
    return "/" + parts.path.lstrip("/\\") + (f"?{parts.query}" if parts.query else "")


async def _show(request: Request, error: Exception) -> Response:
    problem = problem_response(error)
    if request.url.path.startswith("/v1/") or "text/html" not in request.headers.get("accept", ""):
        return problem
    page = render(
        "refusal",
        status=problem.status_code,
        missing=problem.status_code in (HTTPStatus.NOT_FOUND, HTTPStatus.METHOD_NOT_ALLOWED),
        message=json.loads(bytes(problem.body))["message"],
        back=own_path(request.headers.get("referer", "/")),
    )
    if "retry-after" in problem.headers:
        page.headers["Retry-After"] = problem.headers["retry-after"]
    return page


async def _ask_to_sign_in(request: Request, _error: Exception) -> Response:
    wanted = str(request.url) if request.method == "GET" else request.headers.get("referer", "/")
    then = own_path(wanted)
    query = "" if then == "/" else f"?{urlencode({'then': then})}"
    return RedirectResponse(f"/sign-in{query}", 303)
