"""The real application on SQLite, behind a transport that tests can watch and spoil."""

import numpy as np
import pytest
from fastapi.testclient import TestClient
from sqlalchemy import delete

from actiserv import Client, Model
from actiserv_server.app import create_app
from actiserv_server.operations.preparing import migrate
from actiserv_server.releases.service import issue
from actiserv_server.sets.population import base_of
from actiserv_server.settings import Settings
from actiserv_server.wearers.tables import Wearer
from rig.network import Network


class Site:
    url = "http://127.0.0.1"

    def __init__(self, http, folder):
        self.network, self.home, self._http = Network(http), folder / "home", http

    def admin(self, method, path, **options):
        headers = {"Authorization": "Bearer for-tests-only"}
        answer = self._http.request(method, f"/v1/admin/{path}", headers=headers, **options)
        return answer.raise_for_status().json() if answer.content else None

    def invite(self, **details):
        return self.admin("POST", "invites", json=details)["invite"]

    def join(self, invite=None, **options):
        options = {"home": self.home, "transport": self.network, **options}
        return Client.join(self.url, invite or self.invite(), **options)

    def reopen(self, **options):
        return Client(self.home, transport=self.network, **options)

    def stored(self):
        return self.admin("GET", "recordings")["items"]

    def release_a_mask(self, wearer_id, seed=0):
        starter = Model.starter()
        bits = np.random.default_rng(seed).random(starter.classifier.mask_shape) > 0.1
        masked = Model(starter.header, starter.classifier, starter.set_bytes, bits)
        with self._http.app.state.sessions.begin() as session:
            base_id = base_of(session, "accel+gyro").id
            release = {"set_id": base_id, "base_id": base_id, "mask": masked.mask_bytes}
            issue(session, session.get(Wearer, wearer_id), stage="masked", reason="", **release)
        return masked


@pytest.fixture(scope="module")
def http(tmp_path_factory):
    settings = Settings(
        data_dir=tmp_path_factory.mktemp("data"),
        database_url=None,
        admin_token="for-tests-only",
        joins_per_minute=10_000,
    )
    migrate(settings)
    with TestClient(create_app(settings)) as started:
        yield started


@pytest.fixture
def site(http, tmp_path):
    with http.app.state.sessions.begin() as session:
        session.execute(delete(Wearer))
    return Site(http, tmp_path)


@pytest.fixture
def client(site):
    joined = site.join()
    site.network.seen.clear()
    return joined
