"""Every failure is answered as `{"code", "message"}`."""

import logging
from http import HTTPStatus

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from sqlalchemy import exc
from starlette.exceptions import HTTPException

from actiserv import ActiServError, InputError
from actiserv_server.errors import RefusalError, UnavailableError

logger = logging.getLogger(__name__)

# A broken constraint means that a concurrent request removed or added the same thing.
DATABASE_TROUBLE = (exc.OperationalError, exc.InterfaceError, exc.TimeoutError, exc.IntegrityError)
_VALIDATION_CODES = {"finite_number": "not_finite", "json_invalid": "bad_json"}


def answer_problems(app: FastAPI) -> None:
    async def handle(_request: Request, error: Exception) -> JSONResponse:
        return problem_response(error)

    for kind in (ActiServError, RequestValidationError, HTTPException, *DATABASE_TROUBLE):
        app.add_exception_handler(kind, handle)


def problem_response(error: Exception) -> JSONResponse:
    match error:
        case RefusalError():
            return _problem(error.status, error.code, str(error), error.headers)
        case ActiServError():
            return _problem(422, error.code, str(error))
        case RequestValidationError():
            return problem_response(_first_fault(error))
        case HTTPException(__cause__=ActiServError() as cause):
            # FastAPI wraps whatever is raised while it reads a body.
            return problem_response(cause)
        case HTTPException(__cause__=ValueError() | RecursionError()):
            return _problem(422, "bad_json", "The body cannot be parsed. Send JSON in UTF-8.")
        case HTTPException():
            code = HTTPStatus(error.status_code).name.lower()
            return _problem(error.status_code, code, error.detail, dict(error.headers or {}))
        case _ if isinstance(error, DATABASE_TROUBLE):
            logger.error("The database failed: %s", str(error).partition("\n")[0])
            return problem_response(UnavailableError("The database is not available. Try again."))
    logger.error("The request failed", exc_info=error)
    return _problem(500, "internal_error", "The service failed. Its log has this X-Request-ID.")


def _first_fault(error: RequestValidationError) -> ActiServError:
    fault = error.errors()[0]
    if isinstance(cause := fault.get("ctx", {}).get("error"), ActiServError):
        return cause
    if isinstance(error.body, bytes):
        return InputError("Send JSON, with Content-Type: application/json.", code="bad_json")
    place = ".".join(str(part)[:60] for part in fault["loc"])
    code = _VALIDATION_CODES.get(fault["type"], "invalid_request")
    return InputError(f"{place}: {fault['msg']}.", code=code)


def _problem(
    status: int, code: str, message: str, headers: dict[str, str] | None = None
) -> JSONResponse:
    printable = message.encode(errors="backslashreplace").decode()
    return JSONResponse({"code": code, "message": printable}, status, headers)
