import asyncio
import gzip
import json
import re
import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st

from actiserv import InputError
from actiserv_server.http.limits import DEEPEST_JSON, require_modest_json
from actiserv_server.settings import MIB
from rig.service import refusal, serving, settings_for, upload

JSON = {"Content-Type": "application/json"}
GZIP = JSON | {"Content-Encoding": "gzip"}


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    limits = {"body_bytes": 4 * MIB, "file_bytes": 8 * MIB}
    with serving(settings_for(tmp_path_factory.mktemp("data"), **limits)) as service:
        yield service


def endless_request(service, method, path, headers):
    """The status, and how many mebibytes of a body that never ends were read."""
    sent, read = [], []

    async def receive():
        read.append(1)
        return {"type": "http.request", "body": b" " * MIB, "more_body": True}

    async def send(message):
        sent.append(message)

    scope = {"type": "http", "method": method, "path": path, "query_string": b""}
    scope["headers"] = [(name.lower().encode(), value.encode()) for name, value in headers.items()]
    asyncio.run(service.app(scope, receive, send))
    return sent[0]["status"], len(read)


def test_too_large_a_declared_body_is_refused_unread_on_every_route(small):
    declared = {"Content-Length": str(8 * MIB + 1)}
    for path, methods in {**small.app.openapi()["paths"], "/": ["get"], "/no": ["put"]}.items():
        for method in methods:
            url = re.sub(r"\{\w+}", "1", path)
            status = 499 if path == "/v1/push" else 413  # Sensor Logger shows no other
            assert endless_request(small, method.upper(), url, declared) == (status, 0), path


def test_a_chunked_body_is_read_up_to_the_limit_and_without_a_token_not_at_all(small):
    token = {"Authorization": f"Bearer {small.join().token}"}
    assert endless_request(small, "PUT", "/v1/recordings/a", token) == (413, 5)
    assert endless_request(small, "PUT", "/v1/recordings/a", {}) == (401, 0)
    assert endless_request(small, "POST", "/v1/join", {}) == (413, 2)


def test_gzip_is_accepted_but_not_past_the_limit(small):
    device, body = small.join(), gzip.compress(json.dumps(upload()).encode())
    assert device("PUT", "/recordings/a", content=body, headers=GZIP)["created"]
    cut = device.send("PUT", "/recordings/b", content=body[:-9], headers=GZIP)
    assert refusal(cut) == (422, "bad_encoding")

    swelling = gzip.compress(b" " * (60 * MIB), 1)
    tracemalloc.start()
    response = device.send("PUT", "/recordings/b", content=swelling, headers=GZIP)
    _, peak_bytes = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert refusal(response) == (413, "too_large")
    assert peak_bytes < 20 * MIB


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (b"[" * 100_000, (422, "too_deep")),
        (b"[" + b"[]," * 1_100_000 + b"[]]", (413, "too_large")),
        (b'{"labels": ', (422, "bad_json")),
        (b'{"labels": "\xff"}', (422, "bad_json")),
        (b'{"visit": ' + b"9" * 5000 + b"}", (422, "bad_json")),
        (b'{"labels": [{"activity": "\\ud800"}]}', (422, "bad_name")),
    ],
    ids=["deep", "wide", "cut", "not-utf-8", "long-number", "surrogate"],
)
def test_unreasonable_json_is_refused(small, body, expected):
    assert (
        refusal(small.join().send("PUT", "/recordings/a", content=body, headers=JSON)) == expected
    )


@given(text=st.text('[]{}"\\ '), depth=st.integers(1, DEEPEST_JSON + 2))
def test_depth_is_counted_outside_strings_only(text, depth):
    document = text
    for _ in range(depth):
        document = {text: document}
    try:
        require_modest_json(json.dumps(document).encode())
    except InputError:
        assert depth > DEEPEST_JSON
    else:
        assert depth <= DEEPEST_JSON
