import json
import logging

from fastapi.testclient import TestClient
from prometheus_client.parser import text_string_to_metric_families

from actiserv_server.app import create_app
from actiserv_server.logs import JsonFormatter
from actiserv_server.membership import profile
from rig.processes import free_port
from rig.service import on_both, refusal, settings_for


def metrics(http):
    families = text_string_to_metric_families(http.get("/metrics").text)
    return {
        (sample.name, *sample.labels.values()): sample.value
        for family in families
        for sample in family.samples
    }


def logged(caplog):
    caplog.set_level(logging.INFO, "actiserv_server")
    caplog.handler.setFormatter(JsonFormatter())
    return lambda: [json.loads(line) for line in caplog.text.splitlines()]


def test_the_log_the_audit_entry_and_the_answer_share_a_request_id(common, caplog):
    lines = logged(caplog)
    request_id = common.admin.send("POST", "/invites").headers["X-Request-ID"]
    expected = {"request_id": request_id, "route": "/v1/admin/invites", "status": 201}
    assert expected.items() <= lines()[0].items()
    assert common.admin.items("/audit")[0]["request_id"] == request_id


def test_a_crash_is_logged_and_answered_as_json(common, caplog, monkeypatch):
    device, lines = common.join(), logged(caplog)
    monkeypatch.setattr(profile, "progress_of", lambda *_: 1 / 0)
    response = device.send("PATCH", "/me", {"name": "half done"})
    assert refusal(response) == (500, "internal_error")
    assert "ZeroDivisionError" in lines()[0]["error"]
    assert lines()[0]["request_id"] == response.headers["X-Request-ID"]
    assert common.admin.items("/wearers?search=half") == []


@on_both
def test_metrics_count_requests_by_route_and_jobs_by_state(empty):
    empty.join().record("walking", 4)
    found = metrics(empty.http)
    assert found["actiserv_requests_total", "PUT", "/v1/recordings/{key}", "201"] == 1
    assert found["actiserv_jobs", "queued"] == found[("actiserv_database_up",)] == 1


def test_without_its_database_the_service_is_alive_but_not_ready(tmp_path):
    nowhere = f"postgresql://actiserv@127.0.0.1:{free_port()}/actiserv"
    with TestClient(create_app(settings_for(tmp_path, nowhere))) as http:
        assert http.get("/healthz").status_code == 200
        assert refusal(http.get("/readyz")) == (503, "unavailable")
        sync = http.get("/v1/sync", headers={"Authorization": "Bearer any"})
        assert (sync.status_code, sync.headers["Retry-After"]) == (503, "2")
        assert metrics(http)[("actiserv_database_up",)] == 0


@on_both
def test_the_service_is_ready_only_with_its_own_schema(empty):
    assert empty.http.get("/readyz").status_code == 200
    empty.rows("UPDATE alembic_version SET version_num = 'future'")
    assert refusal(empty.http.get("/readyz")) == (503, "unavailable")
