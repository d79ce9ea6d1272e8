"""Refusals, each with its HTTP status. The SDK's `InputError` is a 422."""

from actiserv import ActiServError


class RefusalError(ActiServError):
    status = 400

    @property
    def headers(self) -> dict[str, str]:
        return {}


class BadTokenError(RefusalError):
    status = 401
    code = "bad_token"

    @property
    def headers(self) -> dict[str, str]:
        return {"WWW-Authenticate": "Bearer"}


class BadInviteError(RefusalError):
    status = 403
    code = "bad_invite"


class ForbiddenError(RefusalError):
    status = 403
    code = "forbidden"


class NotFoundError(RefusalError):
    status = 404
    code = "not_found"


class ConflictError(RefusalError):
    status = 409
    code = "conflict"


class TooLargeError(RefusalError):
    status = 413
    code = "too_large"


class TooManyRequestsError(RefusalError):
    status = 429
    code = "too_many_requests"

    def __init__(self, wait_s: int) -> None:
        super().__init__(f"Too many requests. Try again in {wait_s} s.")
        self.wait_s = wait_s

    @property
    def headers(self) -> dict[str, str]:
        return {"Retry-After": str(self.wait_s)}


class UnavailableError(RefusalError):
    status = 503
    code = "unavailable"

    @property
    def headers(self) -> dict[str, str]:
        return {"Retry-After": "2"}
