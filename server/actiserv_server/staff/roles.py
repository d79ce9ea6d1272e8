"""What each role may do. It goes by method and path, so a new route needs no rule of its own.

The API's paths are given without `/v1/admin`, which makes them the dashboard's too.
"""

from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Literal

from actiserv_server.errors import ForbiddenError
from actiserv_server.staff.tables import Role

# Whoever can make tokens could outlive the revocation of their own.
_ADMIN_ONLY = ("/staff*",)
_ALL_OF_A_WEARERS_MOTION = ("/wearers/*/export",)
_APPS_READ = ("/days*", "/bouts*", "/feed*")
_SCOPES = {
    "operator": "can do all but manage staff",
    "read-only": "can look, but not change or export anything",
    "app": "can only invite and read days",
}


@dataclass(frozen=True)
class Staff:
    name: str
    role: Role | Literal["admin"]
    token_id: int | None = None

    def may(self, method: str, path: str) -> bool:
        def is_among(patterns: tuple[str, ...]) -> bool:
            return any(fnmatchcase(path, pattern) for pattern in patterns)

        reads = method in ("GET", "HEAD")
        match self.role:
            case "admin":
                return True
            case "operator":
                return not is_among(_ADMIN_ONLY)
            case "read-only":
                return reads and not is_among(_ADMIN_ONLY + _ALL_OF_A_WEARERS_MOTION)
            case "app":
                return is_among(_APPS_READ) if reads else (method, path) == ("POST", "/invites")

    def require(self, method: str, path: str) -> None:
        if not self.may(method, path):
            raise ForbiddenError(
                f"The token of {self.name} has the role {self.role}, which {_SCOPES[self.role]}. "
                "Ask whoever holds the admin token."
            )


ADMIN = Staff("admin", "admin")
