"""Programs written against any release, and all that it stored, still work."""

import io
import json
import shutil
import sqlite3
import zipfile
from contextlib import closing
from copy import deepcopy
from pathlib import Path

import numpy as np
import pytest

from actiserv import Client, Model
from actiserv_learning.trained_folder import load_trained
from actiserv_server.operations.backup import restore
from rig.network import Network
from rig.servers import Postgres, own
from rig.service import new_database, serving, settings_for
from tests.releases import interfaces
from tests.releases.record import answers

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/stored.zip"))


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request):
    return request.param


@pytest.fixture
def stored(release, tmp_path):
    shutil.unpack_archive(release / "stored.zip", tmp_path)
    return tmp_path


def read(path):
    return json.loads(path.read_text())


def test_the_sdk_and_the_commands_offer_all_that_they_did(release):
    assert interfaces.breaks(read(release / "sdk.json"), interfaces.sdk()) == []
    assert interfaces.breaks(read(release / "commands.json"), interfaces.commands()) == []


def test_the_routes_offer_all_that_they_did(release, tmp_path):
    with serving(settings_for(tmp_path)) as service:
        now = interfaces.routes(service.http.get("/openapi.json").json())
    assert interfaces.breaks(interfaces.routes(read(release / "openapi.json")), now) == []


def test_a_lost_route_or_field_and_a_new_requirement_would_be_noticed():
    before = read(RELEASES[0] / "openapi.json")
    after = deepcopy(before)
    del after["paths"]["/v1/sync"]
    body = after["paths"]["/v1/join"]["post"]["requestBody"]["content"]["application/json"]
    joining = after["components"]["schemas"][body["schema"]["$ref"].rsplit("/", 1)[1]]
    del joining["properties"]["name"]
    joining["required"].append("consent")
    assert {
        "GET /v1/sync is gone",
        "POST /v1/join lost body.name",
        "POST /v1/join now requires body.consent",
    } <= set(interfaces.breaks(interfaces.routes(before), interfaces.routes(after)))


def test_models_give_the_answers_that_they_gave(stored):
    samples = np.load(stored / "samples.npy")
    for name, expected in read(stored / "answers.json").items():
        slack = 0 if Model.load(stored / "models" / name).family in ("rules", "hf-svm") else 0.01
        for found, old in zip(answers(stored / "models" / name, samples), expected, strict=True):
            assert found == pytest.approx(old, abs=slack), name
    assert load_trained(stored / "trained", "accel+gyro").community.wearers == ["0", "1"]


def test_the_database_opens_whole_and_the_outbox_empties_into_it(stored):
    check_service(settings_for(stored / "data"), stored)


def test_the_backup_restores_into_postgres(stored):
    with own(Postgres) as postgres:
        settings = settings_for(stored / "restored", new_database(postgres))
        restore(settings, stored / "backup.zip")
        check_service(settings, stored)


def check_service(settings, stored):
    with closing(sqlite3.connect(stored / "data" / "actiserv.db")) as old:
        names = old.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        tables = [name for (name,) in names if not name.startswith(("sqlite_", "alembic_"))]
        counts = {
            name: old.execute(f"SELECT count(*) FROM {name}").fetchone()[0] for name in tables
        }
    with serving(settings) as service:
        held = {name: count for name, count in counts.items() if count}
        assert [name for name, count in held.items() if service.count(name) < count] == []
        client = Client(stored / "home", transport=Network(service.http))
        assert client.recognizer().model.name == Model.load(stored / "models/personal.model").name
        assert (client.pending, client.sync().uploaded, client.set_aside) == (3, 3, [])
        service.settle()
        assert "rowing" in client.sync().release.model.activities
        client.export(stored / "export.zip")
    with zipfile.ZipFile(stored / "export.zip") as export:
        labels = io.TextIOWrapper(export.open("labels.csv")).read()
    assert all(name in labels for name in ("rowing", "walking", "running"))
