import re
from datetime import timedelta

import pytest
from pydantic import SecretStr
from sqlalchemy import update

from actiserv_server.dashboard.mounting import GUARDED
from actiserv_server.dashboard.pages.sign_in import TRIES_PER_MINUTE
from actiserv_server.dashboard.refusals import own_path
from actiserv_server.dashboard.sign_ins import COOKIE
from actiserv_server.dashboard.tables import SignIn
from actiserv_server.http.throttle import Throttle
from actiserv_server.storage.base import now
from rig.pages import Operator, every_page, guarded_paths
from rig.service import ADMIN_TOKEN, refusal, serving


def sign_in(service, token=ADMIN_TOKEN, **headers):
    data = {"token": token}
    return service.http.post("/sign-in", data=data, headers=headers, follow_redirects=False)


def is_signed_in(service, cookie):
    headers = {"Cookie": f"{COOKIE}={cookie}"}
    return service.http.get("/audit", headers=headers, follow_redirects=False).status_code == 200


def test_every_page_and_form_needs_a_sign_in(service, device):
    asked = [(method, path) for method in ("GET", "POST") for path in guarded_paths(method, device)]
    assert len(asked) == sum(len(page.router.routes) for page in GUARDED)
    for method, path in asked:
        for token in (device.token, ADMIN_TOKEN):
            headers = {"Authorization": f"Bearer {token}"}
            answer = service.http.request(method, path, headers=headers, follow_redirects=False)
            assert answer.headers["location"].startswith("/sign-in"), path


def test_every_form_needs_this_browsers_token_and_this_site(service, device):
    earlier, operator = Operator(service), Operator(service)
    entries = service.count("audit_entries")
    for path in [*guarded_paths("POST", device), "/sign-out"]:
        for token, site in [
            ("", "same-origin"),
            (earlier.form_token, "same-origin"),
            (operator.form_token, "same-site"),
        ]:
            headers = {"Sec-Fetch-Site": site}
            answer = service.http.post(path, data={"form_token": token}, headers=headers)
            assert refusal(answer) == (403, "foreign_form"), path
    assert refusal(sign_in(service, **{"Sec-Fetch-Site": "cross-site"})) == (403, "foreign_form")
    assert (service.count("audit_entries"), service.queued()) == (entries, [])


def test_the_cookie_is_guarded_and_opens_no_api_route(empty):
    plain = sign_in(empty).headers["set-cookie"]
    assert {"HttpOnly", "SameSite=lax"} <= set(plain.split("; "))
    assert ADMIN_TOKEN not in plain
    assert "Secure" not in plain
    assert empty.http.get("/v1/admin/status").status_code == 401
    assert "Secure" in sign_in(empty, Origin="https://testserver").headers["set-cookie"]


def test_a_sign_in_ends_by_signing_out_by_age_and_with_a_new_admin_token(settings):
    with serving(settings) as service:
        operator = Operator(service)
        left = service.http.cookies[COOKIE]
        operator.post("/sign-out")
        assert not is_signed_in(service, left)

        old = sign_in(service).cookies[COOKIE]
        with service.sessions.begin() as session:
            session.execute(update(SignIn).values(expires_at=now() - timedelta(seconds=1)))
        assert not is_signed_in(service, old)
        fresh = sign_in(service).cookies[COOKIE]
    with serving(settings) as restarted:
        assert is_signed_in(restarted, fresh)
    with serving(settings.model_copy(update={"admin_token": SecretStr("x" * 32)})) as rekeyed:
        assert not is_signed_in(rekeyed, fresh)


def test_after_ten_wrong_tokens_even_the_right_one_waits(empty):
    empty.app.state.sign_in_tries = Throttle(TRIES_PER_MINUTE, clock=lambda: 0.0)
    assert {sign_in(empty, "mistyped").status_code for _ in range(10)} == {401}
    answer = sign_in(empty, Accept="text/html")
    assert (answer.status_code, answer.headers["retry-after"]) == (429, "6")
    assert COOKIE not in answer.cookies


@pytest.mark.parametrize(
    ("address", "path"),
    [
        ("/wearers?only=device", "/wearers?only=device"),
        ("https://other.invalid/jobs", "/jobs"),
        ("//other.invalid", "/"),
        ("/\\other.invalid", "/other.invalid"),
        ("/\t/other.invalid", "/"),
        ("http://[", "/"),
    ],
)
def test_signing_in_leads_only_to_this_site(address, path):
    assert own_path(address) == path


def test_no_page_has_or_allows_inline_code_or_another_hosts(service, operator, device):
    for path in [*every_page(service, device.id), "/sign-in", "/phone", "/docs", "/missing"]:
        answer = service.http.get(path, headers={"Accept": "text/html"})
        policy = [rule.split() for rule in answer.headers["content-security-policy"].split(";")]
        assert ["default-src", "'none'"] in policy
        allowed = {"'none'", "'self'"} | ({"'wasm-unsafe-eval'"} if path == "/phone" else set())
        assert {source for rule in policy for source in rule[1:]} == allowed
        assert not re.search(r"<script(?![^>]* src=)|<style|<[^>]* (style|on\w+)=", answer.text)
        assert not re.search(r'(src|href|action)="(\w+:|//)', answer.text), path
