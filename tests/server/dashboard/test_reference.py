import json
import re
import shlex
from html import unescape

from rig.needs import ROOT
from rig.service import ADMIN_TOKEN


def test_the_reference_has_every_route_and_no_dead_link(common):
    page = unescape(common.http.get("/docs").text)
    for path, methods in common.http.get("/openapi.json").json()["paths"].items():
        for method in methods:
            assert f">{method.upper()}</span><code>{path}</code>" in page
    ids = re.findall(r' id="([^"]+)"', page)
    assert len(ids) == len(set(ids))
    assert set(re.findall(r'href="#([^"]+)"', page)) <= set(ids)


def test_the_references_command_runs_as_shown(common):
    page = unescape(common.http.get("/docs").text)
    command = re.search(r'id="create_invite".*?<pre>(.*?)</pre>', page, re.DOTALL)[1]
    _, _, method, url, _, header, _, body = shlex.split(command.replace("\\\n", ""))
    token = header.removeprefix("Authorization: ").replace("$ACTISERV_ADMIN_TOKEN", ADMIN_TOKEN)
    answer = common.http.request(
        method, url, json=json.loads(body), headers={"Authorization": token}
    )
    assert answer.status_code == 201


def test_every_route_that_the_manual_names_exists(common):
    paths = common.http.get("/openapi.json").json()["paths"]
    routes = {
        (method.upper(), re.sub(r"{\w+}", "ID", path)) for path in paths for method in paths[path]
    }
    manual = (ROOT / "docs" / "dashboard.md").read_text()
    named = re.findall(r"`(GET|PUT|POST|PATCH|DELETE) (\S+)`", manual)
    assert len(named) > 15
    for method, path in named:
        assert (method, path if path.startswith("/v1") else f"/v1/admin{path}") in routes
