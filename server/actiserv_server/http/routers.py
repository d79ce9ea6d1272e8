"""Routers that describe, in the OpenAPI schema, the access that `Access` enforces."""

from typing import Any

from fastapi import APIRouter, Security
from fastapi.security import HTTPBearer

from actiserv_server.http.access import ADMIN_PREFIX
from actiserv_server.http.schemas import Problem

_WAIT = {"Retry-After": {"description": "Seconds to wait.", "schema": {"type": "integer"}}}
PROBLEMS: dict[int | str, dict[str, Any]] = {
    "4XX": {"model": Problem, "description": "Refused; nothing was stored."},
    429: {"model": Problem, "description": "Too many requests.", "headers": _WAIT},
    503: {"model": Problem, "description": "The database is not available.", "headers": _WAIT},
}

_WEARER = HTTPBearer(scheme_name="wearer", description="From `POST /v1/join`.", auto_error=False)
_ADMIN = HTTPBearer(scheme_name="admin", description="The admin token.", auto_error=False)


def wearer_router(tag: str) -> APIRouter:
    return APIRouter(prefix="/v1", tags=[tag], dependencies=[Security(_WEARER)], responses=PROBLEMS)


def admin_router(tag: str) -> APIRouter:
    return APIRouter(
        prefix=ADMIN_PREFIX,
        tags=[f"admin: {tag}"],
        dependencies=[Security(_ADMIN)],
        responses=PROBLEMS,
    )
