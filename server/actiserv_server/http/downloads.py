"""Answers that a client may already have, and answers that are files."""

import hashlib
from typing import Annotated, Any

from fastapi import Header, Query, Response

IfNoneMatch = Annotated[str | None, Header(description="The ETag of the last answer.")]
ModelFormat = Annotated[
    int, Query(alias="format", ge=1, description="The latest model format that the device reads.")
]

_ETAG = {"ETag": {"description": "Send it back as If-None-Match.", "schema": {"type": "string"}}}
CONDITIONAL: dict[int | str, dict[str, Any]] = {
    200: {"headers": _ETAG},
    304: {"description": "Nothing has changed.", "headers": _ETAG},
}


def file_route(
    media_type: str = "application/octet-stream", *, conditional: bool = False
) -> dict[str, Any]:
    """A route's options for describing a file, with refusals still in JSON."""
    responses = dict(CONDITIONAL) if conditional else {}
    content = {media_type: {"schema": {"type": "string", "format": "binary"}}}
    responses[200] = {**responses.get(200, {}), "content": content}
    return {"response_class": Response, "responses": responses}


def etag_headers(content: bytes) -> dict[str, str]:
    etag = f'"{hashlib.sha256(content).hexdigest()}"'
    return {"ETag": etag, "Cache-Control": "private, no-cache"}


def unchanged(if_none_match: str | None, headers: dict[str, str]) -> Response | None:
    # Proxies that compress an answer mark its tag as weak.
    held = {tag.strip().removeprefix("W/") for tag in (if_none_match or "").split(",")}
    return Response(status_code=304, headers=headers) if headers["ETag"] in held else None


def model_file(content: bytes, name: str, if_none_match: str | None = None) -> Response:
    headers = etag_headers(content)
    return unchanged(if_none_match, headers) or Response(
        content,
        media_type="application/octet-stream",
        headers={**headers, "Content-Disposition": f'attachment; filename="{name}.model"'},
    )
