import logging
import re
import stat

import pytest

from actiserv_server.errors import TooManyRequestsError
from actiserv_server.http.admin_token import admin_token, admin_token_path
from actiserv_server.http.throttle import Throttle
from actiserv_server.logs import JsonFormatter
from actiserv_server.settings import Settings
from rig.motion import motion
from rig.service import ADMIN_TOKEN, packed, refusal, serving, settings_for, upload


def operations(service):
    paths = service.app.openapi()["paths"]
    return [(method.upper(), path) for path in paths for method in paths[path]]


def test_every_route_but_joining_needs_its_own_kind_of_token(common):
    wearer_token = common.join().token
    guarded = [found for found in operations(common) if found[1].startswith("/v1/")]
    guarded.remove(("POST", "/v1/join"))
    assert len(guarded) > 50
    for method, path in guarded:
        other_kind = wearer_token if path.startswith("/v1/admin/") else ADMIN_TOKEN
        for token in ("", "Bearer", "Bearer guess", f"Bearer {other_kind}"):
            url = re.sub(r"\{\w+}", "1", path)
            response = common.http.request(method, url, headers={"Authorization": token})
            status = 499 if path == "/v1/push" else 401  # Sensor Logger shows no other
            assert refusal(response) == (status, "bad_token"), (method, path)


def test_a_wearer_reaches_only_their_own_data_on_every_route(enrolled):
    service, owner = enrolled
    owner("PATCH", "/me", {"name": "secret name"})
    owner.record("walking", key="secret")
    owner("PUT", "/reports/secret", {"works": False, "note": "secret note"})
    release = owner.release()
    views = ["/sync", "/me", "/model", "/recordings", "/releases", "/outcomes"]
    before = [owner("GET", view) for view in views]

    known = {"key": "secret", "sha256": release["set_sha256"], "number": release["number"]}
    known["date"] = "2026-06-01"
    bodies = {
        "/v1/recordings/{key}": upload(),
        "/v1/corrections/{key}": {"activity": "walking", "signal": packed(motion("walking", 3))},
        "/v1/reports/{key}": {"works": True},
        "/v1/me": {"name": "stranger"},
    }
    for method, path in operations(service):
        if not path.startswith("/v1/") or path.startswith(("/v1/admin/", "/v1/join")):
            continue
        url = re.sub(r"\{(\w+)}", lambda name: str(known.get(name[1], "secret")), path)
        body = bodies.get(path) if method in ("PUT", "PATCH") else None
        response = service.join().send(method, url.removeprefix("/v1"), body)
        if "{" in path and method in ("GET", "DELETE"):
            assert response.status_code == 404, (method, path)
        elif method == "PUT" and body:
            assert response.status_code == 201, (method, path)
        else:
            traces = (owner.id.encode(), b"secret ", before[2], release["set_sha256"].encode())
            assert not any(trace in response.content for trace in traces), (method, path)
            assert not re.search(rb'"total":[1-9]', response.content), (method, path)
    assert [owner("GET", view) for view in views] == before


def test_tokens_never_reach_the_log(common, caplog):
    caplog.set_level(logging.DEBUG)
    caplog.set_level(logging.WARNING, "httpx2")  # The test's own client.
    caplog.handler.setLevel(logging.DEBUG)
    caplog.handler.setFormatter(JsonFormatter())
    invite = common.admin("POST", "/invites")["invite"]
    common.http.post("/v1/join", json={"invite": invite, "name": 7})
    device = common.join()
    for path in (f"/sync?token={device.token}", f"/recordings/{device.token}", f"/{device.token}"):
        device.send("GET", path)
    rotated = device("POST", "/me/token")["token"]
    device.send("GET", "/me")
    assert caplog.text.count('"message": "request"') == 9
    assert not any(secret in caplog.text for secret in (invite, device.token, rotated, ADMIN_TOKEN))


def test_the_admin_token_is_made_once_and_only_its_owner_can_read_it(tmp_path, caplog):
    caplog.set_level(logging.INFO)
    first, second = (Settings(data_dir=tmp_path / name, admin_token=None) for name in "ab")
    assert admin_token(first) == admin_token(first) != admin_token(second)
    assert stat.S_IMODE(admin_token_path(first).stat().st_mode) == 0o600
    assert str(admin_token_path(first)) in caplog.text
    assert admin_token(first) not in caplog.text


def test_requests_and_joins_past_the_limit_are_told_when_to_return(tmp_path):
    limits = {"wearer_requests_per_minute": 2, "joins_per_minute": 2}
    with serving(settings_for(tmp_path, **limits)) as service:
        eager, other = service.join(), service.join()
        answers = [eager.send("GET", "/me") for _ in range(3)]
        assert [answer.status_code for answer in answers] == [200, 200, 429]
        assert 0 < int(answers[2].headers["Retry-After"]) <= 30
        assert other.send("GET", "/me").status_code == 200
        third = service.http.post("/v1/join", json={"invite": "guess"})
        assert refusal(third) == (429, "too_many_requests")


@pytest.mark.parametrize("per_minute", [1, 7, 1200])
def test_an_allowance_is_whole_and_is_earned_back(per_minute):
    clock_s = [123456.789]
    throttle = Throttle(per_minute, lambda: clock_s[0])
    for _ in range(per_minute):
        throttle.admit("a")
    with pytest.raises(TooManyRequestsError) as refused:
        throttle.admit("a")
    clock_s[0] += refused.value.wait_s
    throttle.admit("a")
