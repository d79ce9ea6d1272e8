"""Which paths need which token."""

from starlette.requests import HTTPConnection
from starlette.types import Scope

from actiserv_server.errors import BadTokenError

JOIN_PATH = "/v1/join"
PUSH_PATH = "/v1/push"
ADMIN_PREFIX = "/v1/admin"


def route_path(scope: Scope) -> str:
    """The path as the router sees it, without the prefix of a proxy."""
    path: str = scope["path"]
    root = scope.get("root_path", "")
    return path.removeprefix(root) if path.startswith(f"{root}/") else path


def needs_token(path: str) -> bool:
    return path.startswith("/v1/") and path != JOIN_PATH


def bearer_token(request: HTTPConnection) -> str:
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() != "bearer" or not token.strip():
        raise BadTokenError("This route needs a token. Send 'Authorization: Bearer TOKEN'.")
    return token.strip()
