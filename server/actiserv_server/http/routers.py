"""Routers, and an OpenAPI schema that describes the access that `Access` enforces."""

from typing import Any

from fastapi import APIRouter, FastAPI

from actiserv_server.http.paths import ADMIN_PREFIX, needs_token
from actiserv_server.http.schemas import Problem

_WAIT = {"Retry-After": {"description": "Seconds to wait.", "schema": {"type": "integer"}}}
PROBLEMS: dict[int | str, dict[str, Any]] = {
    "4XX": {"model": Problem, "description": "Refused; nothing was stored."},
    429: {"model": Problem, "description": "Too many requests.", "headers": _WAIT},
    503: {"model": Problem, "description": "The database is not available.", "headers": _WAIT},
}

_TOKENS = {"wearer": "From `POST /v1/join`.", "admin": "The admin token, or a staff token."}


def wearer_router(tag: str) -> APIRouter:
    return APIRouter(prefix="/v1", tags=[tag], responses=PROBLEMS)


def admin_router(tag: str) -> APIRouter:
    return APIRouter(prefix=ADMIN_PREFIX, tags=[f"admin: {tag}"], responses=PROBLEMS)


class Api(FastAPI):
    def openapi(self) -> dict[str, Any]:
        """Tokens are described by path, as they are checked. `Security` would slow each request."""
        schema = super().openapi()
        schema["components"]["securitySchemes"] = {
            name: {"type": "http", "scheme": "bearer", "description": description}
            for name, description in _TOKENS.items()
        }
        for path in filter(needs_token, schema["paths"]):
            token = "admin" if path.startswith(ADMIN_PREFIX) else "wearer"
            for operation in schema["paths"][path].values():
                operation["security"] = [{token: []}]
        return schema
