"""The phone page, and the service worker that keeps it for use offline."""

import hashlib
import json
import re
from functools import cache

from fastapi import APIRouter, Response

from actiserv_server.dashboard.assets import every_asset
from actiserv_server.dashboard.rendering import render

router = APIRouter(include_in_schema=False)

_WORKER = "/static/phone/worker.js"
_UNFILLED = '{ version: "", paths: [""] }'
_PARTS = ("/static/phone/", "/static/sdk/src/", "/static/sdk/starters/accel")


@router.get("/phone")
def show_phone() -> Response:
    """The same for everyone. Its script joins with the invite, and then uses the device API."""
    page = render("phone")
    policy = page.headers["Content-Security-Policy"] + "; manifest-src 'self'; worker-src 'self'"
    page.headers["Content-Security-Policy"] = policy.replace(
        "script-src 'self'", "script-src 'self' 'wasm-unsafe-eval'"
    )
    return page


@router.get("/phone/worker.js")
def show_worker() -> Response:
    # Without this leave, a worker here could serve /phone/ but not /phone.
    headers = {"Service-Worker-Allowed": "/phone", "Cache-Control": "no-cache"}
    return Response(_worker(), media_type="text/javascript", headers=headers)


@cache
def _worker() -> str:
    page, assets = bytes(show_phone().body), every_asset()
    linked = re.findall(r'"(/static/[^"]+)"', page.decode())
    paths = [address for address in assets if address in linked or address.startswith(_PARTS)]
    digest = hashlib.sha256(page)
    for address in paths:
        digest.update(assets[address].read_bytes())
    shell = {"version": digest.hexdigest()[:16], "paths": ["/phone", *paths]}
    return assets[_WORKER].read_text("utf-8").replace(_UNFILLED, json.dumps(shell))
