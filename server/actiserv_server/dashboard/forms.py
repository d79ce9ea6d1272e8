"""Reading a posted form, after checking that one of our own pages sent it."""

from collections.abc import AsyncIterator, Mapping
from dataclasses import dataclass
from typing import Annotated, TypeVar

from fastapi import APIRouter, Depends, Request
from pydantic import BaseModel, ValidationError
from starlette.datastructures import FormData, UploadFile

from actiserv import ActiServError, InputError
from actiserv_server.dashboard.sign_ins import FormToken, SignedIn
from actiserv_server.errors import RefusalError
from actiserv_server.http.paths import route_path
from actiserv_server.recordings.schemas import MOST_LABELS
from actiserv_server.wearers.tokens import same_token

Schema = TypeVar("Schema", bound=BaseModel)

# The longest form has three fields for each label of a recording.
_MOST_FIELDS = 3 * MOST_LABELS + 100


class ForeignFormError(RefusalError):
    status = 403
    code = "foreign_form"

    def __init__(self) -> None:
        super().__init__("The form is out of date, or came from another site. Reload the page.")


@dataclass(frozen=True)
class Fields:
    data: FormData

    def read(self, schema: type[Schema], **parsed: object) -> Schema:
        """As one of the API's own requests. A blank field takes its default."""
        filled = {name: text for name in schema.model_fields if (text := self.text(name))}
        return checked(schema, filled | parsed)

    def text(self, name: str) -> str:
        return next(iter(self.texts(name)), "")

    def texts(self, name: str) -> list[str]:
        return [value.strip() for value in self.data.getlist(name) if isinstance(value, str)]

    def rows(self, *names: str) -> list[tuple[str, ...]]:
        """The fields of a table, which repeat their names."""
        columns = [self.texts(name) for name in names]
        if len({len(column) for column in columns}) > 1:
            raise InputError("A row of the form is incomplete. Reload the page.")
        return list(zip(*columns, strict=True))

    def file(self) -> UploadFile:
        file = self.data.get("file")
        if not isinstance(file, UploadFile) or not file.filename:
            raise InputError("No file was sent. Choose one.")
        return file


def checked(schema: type[Schema], values: Mapping[str, object]) -> Schema:
    try:
        return schema.model_validate(values)
    except ValidationError as error:
        fault = error.errors()[0]
        if isinstance(cause := fault.get("ctx", {}).get("error"), ActiServError):
            raise cause from None
        field = [part for part in fault["loc"] if isinstance(part, str)][-1].replace("_", " ")
        raise InputError(f"Check the field “{field}”. {fault['msg']}.") from None


def require_own_site(request: Request) -> None:
    if request.headers.get("sec-fetch-site", "same-origin") not in ("same-origin", "none"):
        raise ForeignFormError


async def _fields(request: Request, token: FormToken) -> AsyncIterator[Fields]:
    if request.method == "GET":
        yield Fields(FormData())
        return
    require_own_site(request)
    async with request.form(max_files=1, max_fields=_MOST_FIELDS) as data:
        fields = Fields(data)
        if not same_token(fields.text("form_token"), token):
            raise ForeignFormError
        yield fields


Posted = Annotated[Fields, Depends(_fields)]


async def _require_role(request: Request, staff: SignedIn) -> None:
    staff.require(request.method, route_path(request.scope))


def guarded_router() -> APIRouter:
    """Its routes need a sign-in, a role that allows them and, to post, the form token."""
    guards = [Depends(_require_role), Depends(_fields)]
    return APIRouter(dependencies=guards, include_in_schema=False)
