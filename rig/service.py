"""The real application, database and job bodies in the test's own process."""

import secrets
from base64 import b64encode
from contextlib import contextmanager

import psycopg
import pytest
from fastapi.testclient import TestClient
from sqlalchemy import text

from actiserv import Client, Model, Recording
from actiserv_core.model.binary import LATEST_FORMAT
from actiserv_core.wire.signal import pack_signal
from actiserv_server.app import create_app
from actiserv_server.operations.preparing import migrate
from actiserv_server.settings import Settings
from actiserv_workers.bodies import BODIES
from actiserv_workers.runner.local import run_next
from rig.motion import COMMON, motion
from rig.network import Network

ADMIN_TOKEN = "a-token-for-tests-only"
LATEST = {"format": LATEST_FORMAT}

on_postgres = pytest.mark.parametrize("database", ["postgres"])
on_both = pytest.mark.parametrize("database", ["sqlite", "postgres"])


def new_database(postgres):
    """A schema is as empty as a database, and far quicker to make."""
    name = f"test_{secrets.token_hex(4)}"
    with psycopg.connect(postgres.url, autocommit=True) as connection:
        connection.execute(f"CREATE SCHEMA {name}")
    return f"{postgres.url}?options=-csearch_path%3D{name}"


def settings_for(folder, database_url=None, **changes):
    at_once = {"personal_delay_s": 0, "round_delay_s": 0, "retry_delay_s": 0.001}
    stores = {"data_dir": folder, "database_url": database_url, "broker_url": None}
    return Settings(admin_token=ADMIN_TOKEN, **stores, **at_once | changes)


def packed(samples, **options):
    recording = Recording.from_samples(samples, **{"rate_hz": 50} | options)
    return {"packed": b64encode(pack_signal(recording)).decode()}


def upload(activity="walking", seconds=4, *, seed=0, really=None, axes=6, **more):
    signal = packed(motion(really or activity, seconds, seed=seed)[:, :axes])
    return {"labels": [{"activity": activity}], "signal": signal, **more}


def refusal(response):
    return response.status_code, response.json()["code"]


class Caller:
    def __init__(self, http, token, prefix):
        self.http, self.token, self.prefix = http, token, prefix

    def send(self, method, path, json=None, *, headers=None, **options):
        headers = {"Authorization": f"Bearer {self.token}", **(headers or {})}
        return self.http.request(method, self.prefix + path, json=json, headers=headers, **options)

    def __call__(self, method, path, json=None, **options):
        """The answer to a request that must succeed."""
        response = self.send(method, path, json, **options)
        assert response.is_success, response.text
        is_json = response.headers.get("content-type") == "application/json" and response.content
        return response.json() if is_json else response.content

    def items(self, path):
        return self("GET", path)["items"]


class Device(Caller):
    def __init__(self, http, joined, number=0):
        super().__init__(http, joined["token"], "/v1")
        self.id, self.public_key = joined["wearer"], joined["public_key"]
        self.seed = [99, number]

    def record(self, activity, seconds=20, *, key=None, **options):
        options = {"seed": [*self.seed, len(activity)], "add_activities": True} | options
        return self("PUT", f"/recordings/{key or activity}", upload(activity, seconds, **options))

    def enrol(self, activities=COMMON, **options):
        for activity in activities:
            self.record(activity, **options)
        return self

    def release(self):
        return self("GET", "/sync", params=LATEST)["release"]

    def model(self):
        return Model.from_bytes(self("GET", "/model", params=LATEST))


class Service:
    def __init__(self, http, settings):
        self.http, self.settings = http, settings
        self.app, self.sessions = http.app, http.app.state.sessions
        self.admin = Caller(http, ADMIN_TOKEN, "/v1/admin")
        self._joined = 0

    def join(self, **joining):
        invite = self.admin("POST", "/invites")["invite"]
        response = self.http.post("/v1/join", json={"invite": invite, **joining})
        assert response.status_code == 201, response.text
        self._joined += 1
        return Device(self.http, response.json(), self._joined)

    def staff(self, role, name=None):
        created = self.admin("POST", "/staff", {"name": name or secrets.token_hex(4), "role": role})
        return Caller(self.http, created["token"], "/v1/admin")

    def client(self, home, **joining):
        """A device with the SDK."""
        invite, network = self.admin("POST", "/invites")["invite"], Network(self.http)
        return Client.join("http://127.0.0.1", invite, home=home, transport=network, **joining)

    def import_wearer(self, number, activities=COMMON, seconds=20, **options):
        for activity in activities:
            entry = upload(activity, seconds, seed=[number, len(activity)], **options)
            entry |= {"study": "generated", "wearer": f"w{number}", "name": f"{activity}.csv"}
            receipt = self.admin("POST", "/imports", entry)
        return receipt["wearer"]

    def run(self, lane):
        return run_next(self.sessions, lane, BODIES)

    def settle(self):
        """Run jobs until there are none, and return how many there were. None may fail."""
        count = 0
        while self.run("personal") or self.run("global"):
            count += 1
            assert count < 30, "the queue does not empty"
        assert self.rows("SELECT kind, state, error FROM jobs WHERE state != 'done'") == []
        return count

    def rows(self, query):
        with self.sessions.begin() as session:
            result = session.execute(text(query))
            return [tuple(row) for row in result] if result.returns_rows else None

    def count(self, table):
        return self.rows(f"SELECT count(*) FROM {table}")[0][0]

    def queued(self):
        return sorted(self.rows("SELECT kind, subject FROM jobs WHERE state = 'queued'"))

    def base(self, sensors="accel+gyro"):
        bases = [
            found for found in self.admin.items("/sets?kind=base") if found["sensors"] == sensors
        ]
        return self.admin("GET", f"/sets/{bases[0]['id']}") if bases else None


@contextmanager
def serving(settings):
    migrate(settings)
    with TestClient(create_app(settings)) as http:
        yield Service(http, settings)
