"""A request's file, as the bare body or as the one file of a form."""

from collections.abc import AsyncIterator
from tempfile import SpooledTemporaryFile
from typing import IO, Annotated, Any, NamedTuple

from anyio import to_thread
from fastapi import Depends, Request
from starlette.datastructures import UploadFile

from actiserv import InputError
from actiserv_server.settings import MIB

_BINARY = {"type": "string", "format": "binary"}
TAKES_A_FILE: dict[str, Any] = {
    "requestBody": {
        "required": True,
        "content": {
            "application/octet-stream": {"schema": _BINARY},
            "multipart/form-data": {
                "schema": {"type": "object", "properties": {"file": _BINARY}, "required": ["file"]}
            },
        },
    }
}


class Sent(NamedTuple):
    stream: IO[bytes]
    filename: str | None


async def _receive(request: Request) -> AsyncIterator[Sent]:
    if request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        async with request.form(max_files=1, max_fields=1) as form:
            if len(form) != 1 or not isinstance(file := next(iter(form.values())), UploadFile):
                raise InputError("Send one file in the form, and everything else in the query.")
            yield Sent(file.file, file.filename)
        return
    with SpooledTemporaryFile(MIB) as stream:
        async for part in request.stream():
            await to_thread.run_sync(stream.write, part)
        yield Sent(stream, None)


Received = Annotated[Sent, Depends(_receive)]
"""Ask for it before the transaction, so that a slow sender holds no connection."""
