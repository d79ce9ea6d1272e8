"""Proxies in front of the service, and pages of other sites."""

import pytest

from actiserv import InputError
from actiserv_cli.hosting.database import read_settings
from rig.service import serving, settings_for

APP = "https://app.example.org"


@pytest.mark.parametrize("trusted", ["*", "testclient"])
def test_a_caller_cannot_escape_a_throttle_by_writing_its_own_address(
    tmp_path, monkeypatch, trusted
):
    monkeypatch.setenv("FORWARDED_ALLOW_IPS", trusted)
    with serving(settings_for(tmp_path, joins_per_minute=2)) as service:

        def join(written, seen):
            headers = {"X-Forwarded-For": f"{written}, {seen}"}
            return service.http.post("/v1/join", json={"invite": "x"}, headers=headers).status_code

        assert [join(f"192.0.2.{n}", "198.51.100.1") for n in range(3)] == [403, 403, 429]
        assert join("192.0.2.1", "198.51.100.2") == 403


def test_an_allowed_origin_calls_the_api_and_can_read_refusals(tmp_path):
    listed = "capacitor://localhost, https://App.example.org:443/"
    with serving(settings_for(tmp_path, allowed_origins=listed)) as service:
        asking = {
            "Access-Control-Request-Method": "PUT",
            "Access-Control-Request-Headers": "authorization,content-encoding,if-none-match",
        }
        preflight = service.http.options("/v1/reports/a", headers={"Origin": APP, **asking})
        assert preflight.status_code == 200
        assert "authorization" in preflight.headers["access-control-allow-headers"]
        synced = service.join().send("GET", "/sync", headers={"Origin": APP})
        assert "ETag" in synced.headers["access-control-expose-headers"]
        assert "access-control-allow-credentials" not in synced.headers

        def allows(path, origin):
            answer = service.http.get(path, headers={"Origin": origin})
            return answer.headers.get("access-control-allow-origin") == origin

        assert allows("/v1/sync", APP)
        assert not allows("/v1/sync", "https://other.example.org")
        assert not allows("/sign-in", APP)


def test_no_other_origin_is_allowed_unless_listed(common):
    answer = common.join().send("GET", "/sync", headers={"Origin": APP})
    assert "access-control-allow-origin" not in answer.headers


@pytest.mark.parametrize("name", ["public_url", "allowed_origins"])
@pytest.mark.parametrize("address", [f"{APP}/har", "app.example.org", "https://*.example.org"])
def test_an_address_that_cannot_work_is_refused_at_the_start(name, address):
    with pytest.raises(InputError, match=f"ACTISERV_{name.upper()}: .* with no path"):
        read_settings(**{name: address})
