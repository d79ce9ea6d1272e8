"""The API's reference, rendered from its OpenAPI schema."""

import json
import shlex
from collections import defaultdict
from functools import partial
from typing import Any

from fastapi import APIRouter, Request, Response

from actiserv_server.dashboard.rendering import render

Json = dict[str, Any]

router = APIRouter(include_in_schema=False)

_BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "maxLength": "length ≤"}


@router.get("/docs")
def show_reference(request: Request) -> Response:
    api = request.app.openapi()
    groups: dict[str, list[Json]] = defaultdict(list)
    for path, methods in api["paths"].items():
        for method, operation in methods.items():
            tag = operation.get("tags", ["other"])[0]
            groups[tag].append({"path": path, "method": method.upper(), **operation})
    return render(
        "reference",
        info=api["info"],
        groups=sorted(groups.items(), key=lambda group: group[0].startswith("admin")),
        schemas=api["components"]["schemas"],
        remarks=_remarks,
        example_of=partial(_example_of, api["components"]["schemas"]),
        base_url=str(request.base_url).rstrip("/"),
    )


def _example_of(schemas: Json, body: Json) -> str:
    """As an argument for curl."""
    schema = body.get("schema", {})
    name = schema.get("anyOf", [schema])[0].get("$ref", "").rpartition("/")[2]
    examples = (schemas[name] if name else {}).get("examples")
    return shlex.quote(json.dumps(examples[0])) if examples else "@body.json"


def _remarks(schema: Json) -> list[str]:
    """A field's bounds, default and example."""
    merged = {**schema.get("anyOf", [{}])[0], **schema}
    remarks = [f"{sign} {merged[key]:,.0f}" for key, sign in _BOUNDS.items() if key in merged]
    shown = {
        "default": merged.get("default"),
        "such as": next(iter(merged.get("examples", [])), None),
    }
    return remarks + [
        f"{label} {json.dumps(value)}" for label, value in shown.items() if value is not None
    ]
