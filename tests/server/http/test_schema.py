"""Requests generated from the OpenAPI schema get no 5xx, and only answers that it describes."""

import os

import schemathesis
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from rig.service import ADMIN_TOKEN, on_postgres

CHECKS = [
    not_a_server_error,
    status_code_conformance,
    content_type_conformance,
    response_schema_conformance,
]
EXAMPLES = int(os.environ.get("SCHEMA_EXAMPLES", "6"))
JSON = "application/json"


@on_postgres
def test_generated_requests_get_only_described_answers(enrolled):
    service, device = enrolled
    schema = schemathesis.openapi.from_dict(service.app.openapi())
    operations = [found.ok() for found in schema.get_all_operations()]
    # Random names find nothing, so each route is also tried on things that exist.
    existing = {
        "wearer_id": device.id,
        "key": "rowing",
        "sha256": device.release()["set_sha256"],
        "number": 1,
        "recording_id": 1,
        "set_id": service.base()["id"],
        "invite_id": 1,
        "job_id": 1,
    }
    for operation in sorted(operations, key=ends_something):
        is_admin = operation.path.startswith("/v1/admin/")
        caller = service.join() if ends_something(operation) else device
        fuzz(service.http, operation, ADMIN_TOKEN if is_admin else caller.token, existing)


def ends_something(operation):
    return operation.method == "delete" or operation.path.endswith(("/token", "/retire"))


def fuzz(http, operation, token, existing):
    modes = list(schemathesis.GenerationMode)

    @settings(max_examples=EXAMPLES, suppress_health_check=HealthCheck, phases=[Phase.generate])
    @given(st.one_of(operation.as_strategy(generation_mode=mode) for mode in modes), st.booleans())
    def answers_as_described(case, invented):
        if not invented:
            names = case.path_parameters or {}
            case.path_parameters = {name: existing.get(name, names[name]) for name in names}
        response = case.call(app=http.app, headers={"Authorization": f"Bearer {token}"})
        case.validate_response(response, checks=CHECKS)

    answers_as_described()


def test_every_json_request_has_an_example_that_the_service_accepts(enrolled):
    service, device = enrolled
    api = service.app.openapi()
    existing = {"key": "example", "wearer_id": device.id, "recording_id": 1}
    invite = service.admin("POST", "/invites")["invite"]
    tried = 0
    for path, methods in api["paths"].items():
        for method, operation in methods.items():
            if content := operation.get("requestBody", {}).get("content", {}).get(JSON):
                body = example_of(content["schema"], api)
                body = body | {"invite": invite} if "invite" in body else body
                caller = service.admin if path.startswith("/v1/admin/") else service.join()
                caller(method, path.format(**existing).removeprefix(caller.prefix), body)
                tried += 1
    assert tried > 15


def example_of(schema, api):
    name = schema.get("anyOf", [schema])[0]["$ref"].rpartition("/")[2]
    return api["components"]["schemas"][name]["examples"][0]
