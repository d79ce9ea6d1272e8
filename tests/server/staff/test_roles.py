"""Every route and page against every role."""

import re

import pytest

from actiserv_server.dashboard.mounting import GUARDED, OPEN
from rig.pages import Operator, guarded_paths, words_of
from rig.service import Caller, on_both, refusal, serving, settings_for

UNKNOWN = "999999"


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with serving(settings_for(tmp_path_factory.mktemp("roles"))) as service:
        yield service


def routes(service):
    paths = service.app.openapi()["paths"]
    found = {(method.upper(), path) for path in paths for method in paths[path]}
    return {route for route in found if route[1].startswith("/v1/") and route[1] != "/v1/join"}


def let_in(service, token):
    """The routes that get past the token. Nothing that they name exists."""

    def admits(method, path):
        url = re.sub(r"\{\w+}", UNKNOWN, path)
        answer = Caller(service.http, token, "").send(method, url)
        is_refusal = answer.status_code >= 400
        return not (is_refusal and answer.json()["code"] in ("bad_token", "forbidden"))

    return {route for route in routes(service) if admits(*route)}


def test_each_role_reaches_its_routes_and_no_others(service):
    admin = {route for route in routes(service) if route[1].startswith("/v1/admin/")}
    operator = {route for route in admin if not route[1].startswith("/v1/admin/staff")}
    reading = {route for route in operator if route[0] == "GET"}
    days = {route for route in reading if re.match("/v1/admin/(days|bouts|feed)", route[1])}
    export = ("GET", "/v1/admin/wearers/{wearer_id}/export")
    expected = {
        "operator": operator,
        "read-only": reading - {export},
        "app": days | {("POST", "/v1/admin/invites")},
    }
    assert let_in(service, service.admin.token) == admin > operator > reading > {export}
    for role, allowed in expected.items():
        assert let_in(service, service.staff(role).token) == allowed, role


def test_a_push_token_can_only_push_and_ends_with_its_devices(service):
    device = service.join()
    token = device("POST", "/me/push-token")["token"]
    assert device("POST", "/me/push-token")["token"] == token != device.token
    assert let_in(service, token) == {("POST", "/v1/push")}

    def pushes(token):
        message = {"messageId": 0, "sessionId": "s", "deviceId": "d", "payload": []}
        return service.http.post(f"/v1/push?token={token}", json=message).is_success

    assert pushes(token)
    assert pushes(device.token)
    device("POST", "/me/token")
    assert not pushes(token)


def test_an_app_lets_a_device_in_only_as_a_wearer_that_an_app_brought(service):
    app = service.staff("app")

    def join(invite):
        return service.http.post("/v1/join", json={"invite": invite["invite"]})

    early = app("POST", "/invites", {"external_id": "P001"})
    other = join(service.admin("POST", "/invites", {"external_id": "P001"})).json()["wearer"]
    assert refusal(join(early)) == (403, "forbidden")
    for naming in ({"wearer": other}, {"external_id": "P001"}):
        assert refusal(app.send("POST", "/invites", naming)) == (403, "forbidden")

    phones = [join(app("POST", "/invites", {"external_id": "user 7"})).json() for _ in range(2)]
    assert phones[0]["wearer"] == phones[1]["wearer"]


def test_no_reading_route_or_page_is_an_intervention(enrolled):
    """Read-only staff may GET nearly anything, so a GET must not be a way to act."""
    service, device = enrolled
    reader = service.staff("read-only")
    Operator(service, reader.token)
    before = service.count("audit_entries"), service.count("invites")
    for method, path in routes(service):
        if method == "GET" and path.startswith("/v1/admin/"):
            url = re.sub(r"\{\w+}", "1", path.replace("{wearer_id}", device.id))
            reader.send("GET", url.removeprefix(reader.prefix))
    for path in guarded_paths("GET", device):
        expected = (403,) if path == "/staff" else (200, 303, 404, 422)
        assert service.http.get(path, follow_redirects=False).status_code in expected, path
    assert (service.count("audit_entries"), service.count("invites")) == before


def test_each_role_posts_only_the_forms_that_it_may(service):
    nobody = type("Nobody", (), {"id": UNKNOWN})
    forms = set(guarded_paths("POST", nobody))
    for role, allowed in [
        ("operator", {path for path in forms if not path.startswith("/staff")}),
        ("read-only", set()),
    ]:
        person = Operator(service, service.staff(role).token)
        assert {path for path in forms if person.post(path).status_code != 403} == allowed
        assert 'href="/staff"' not in person.get("/audit")
        assert person.post("/sign-out").url.path == "/sign-in"
    app = service.http.post("/sign-in", data={"token": service.staff("app").token})
    assert app.status_code == 401


def test_pages_that_need_no_sign_in_are_known(service):
    opened = {route.path for page in OPEN for route in page.router.routes}
    assert {path for path in opened if not path.startswith("/phone")} == {
        "/sign-in",
        "/sign-out",
        "/docs",
    }
    assert not set(OPEN) & set(GUARDED)
    unguarded = {path for path in service.app.openapi()["paths"] if not path.startswith("/v1/")}
    assert unguarded == {"/healthz", "/readyz", "/metrics"}


@on_both
def test_the_audit_log_says_who_did_what_until_their_token_is_revoked(empty):
    nurse = empty.staff("operator", "study nurse")
    taken = empty.admin.send("POST", "/staff", {"name": "study nurse", "role": "app"})
    assert refusal(taken) == (409, "name_taken")
    nurse("POST", "/rounds")
    person = Operator(empty, nurse.token)
    person.post("/invites")
    empty.join()("PATCH", "/me", {"consent": True})
    assert [(entry["actor"], entry["action"]) for entry in empty.admin.items("/audit")][::-1] == [
        ("admin", "create_staff_token"),
        ("study nurse", "start_round"),
        ("study nurse", "sign_in"),
        ("study nurse", "create_invite"),
        ("admin", "create_invite"),
        ("wearer", "give_consent"),
    ]
    assert "Start round study nurse" in words_of(person.get("/audit"))
    assert nurse.token not in repr(empty.rows("SELECT * FROM staff_tokens"))

    empty.admin("DELETE", f"/staff/{empty.admin.items('/staff')[0]['id']}")
    assert refusal(nurse.send("GET", "/status")) == (401, "bad_token")
    assert empty.http.get("/audit").url.path == "/sign-in"
    assert empty.staff("read-only", "study nurse")("GET", "/status")


def test_the_admin_makes_and_revokes_a_token_on_the_dashboard(empty):
    admin = Operator(empty)
    page = admin.post("/staff", name="analyst", role="read-only").text
    analyst = Caller(empty.http, re.search(r'id="created" value="(\w+)"', page)[1], "/v1/admin")
    assert analyst.send("GET", "/status").status_code == 200
    assert analyst.token not in admin.get("/staff")
    admin.post("/staff/1/revoke")
    assert analyst.send("GET", "/status").status_code == 401
