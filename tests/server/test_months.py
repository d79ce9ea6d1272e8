"""What keeps a service calm and bounded through a long study."""

import re
from datetime import timedelta

import pytest
from sqlalchemy import UniqueConstraint, update

from actiserv_server.installation.tables import Service
from actiserv_server.releases import recovery
from actiserv_server.releases.growth import follow_community
from actiserv_server.releases.pruning import KEPT, prune
from actiserv_server.releases.service import issue
from actiserv_server.releases.tables import Outcome, Release
from actiserv_server.sets.population import add_set
from actiserv_server.storage.base import now
from actiserv_server.wearers.locks import lock_wearer
from actiserv_server.wearers.usage import counted_tables
from rig.service import on_both, on_postgres, refusal, serving, upload

pytestmark = pytest.mark.usefixtures("brief_training")

ROUND = ("global", "")


def age(service, table, column, *, days):
    with service.sessions.begin() as session:
        session.execute(update(table).values({column: now() - timedelta(days)}))


def test_a_round_follows_real_change_or_a_week(trained):
    device = trained.join(consent=True)

    def asks_for_a_round(activity, seconds, key):
        trained.rows("DELETE FROM jobs")
        device.record(activity, seconds, key=key, seed=len(key))
        trained.run("personal")
        return ROUND in trained.queued()

    def is_found_due():
        trained.rows("DELETE FROM jobs")
        with trained.sessions.begin() as session:
            follow_community(session)
        return ROUND in trained.queued()

    assert not asks_for_a_round("walking", 5, "a")
    assert not is_found_due()
    age(trained, Service, "round_at", days=8)
    assert is_found_due()
    age(trained, Service, "round_at", days=1)
    assert asks_for_a_round("rowing", 5, "new-activity")
    assert not asks_for_a_round("rowing", 4, "again")
    assert asks_for_a_round("walking", 30, "a-tenth-more")


@on_postgres
def test_after_a_withdrawal_whoever_syncs_is_served_first_and_keeps_their_pin(
    enrolled, monkeypatch
):
    service, pinned = enrolled
    monkeypatch.setattr(recovery, "BATCH", 1)
    others = [service.join(), service.join()]
    for other in others:
        other.record("paddling", really="rowing")
    service.settle()
    held = service.admin("PUT", f"/wearers/{pinned.id}/pin")
    service.rows(f"UPDATE wearers SET seen_at = NULL WHERE id = '{pinned.id}'")

    service.admin("DELETE", f"/wearers/{service.base()['wearers'][0]}")
    while service.run("global"):
        pass
    batches = service.rows("SELECT result FROM jobs WHERE kind = 'reissue'")
    assert batches == [({"wearers": 1},)] * 2
    assert len(service.queued()) == 3
    assert pinned("GET", "/sync")["training"]
    service.run("personal")
    assert "rowing" in pinned.model().activities
    assert pinned("GET", "/me")["pinned"]
    restored, replaced = (entry["details"] for entry in service.admin.items("/audit")[:2])
    assert (replaced["was"], restored["number"]) == (held["number"], pinned.release()["number"])

    pinned.record("skipping", really="running")
    service.settle()
    assert pinned.release()["number"] == restored["number"]
    assert all("paddling" in other.model().activities for other in others)


@on_both
def test_old_history_is_pruned_and_a_withdrawal_still_reaches_its_heirs(enrolled):
    service, device = enrolled
    model, base = device.model(), service.base()
    ((first,),) = service.rows("SELECT max(id) FROM module_sets WHERE kind = 'personal'")
    with service.sessions.begin() as session:
        wearer = lock_wearer(session, device.id)
        # Only the last descends from the first, which alone was made with the base's wearers.
        for parent in [None] * (KEPT + 3) + [first]:
            made = add_set(session, model, "personal", {}, owner_id=device.id, parent_id=parent)
            issue(session, wearer, stage="retrained", set_id=made.id, base_id=1, reason="")
            scores = {"reason": "", "fitness": [], "confusion": {}}
            session.add(Outcome(wearer_id=device.id, job_id=0, stage="retrained", **scores))
    in_force, everything = device.release(), service.count("releases")

    prune(service.sessions)
    assert service.count("releases") == everything
    for table in (Release, Outcome):
        age(service, table, "created_at", days=31)
    prune(service.sessions)
    assert (service.count("releases"), service.count("outcomes")) == (KEPT, KEPT)
    personal = "SELECT count(*), count(data) FROM module_sets WHERE kind = 'personal'"
    assert service.rows(personal) == [(KEPT + 1, KEPT)]
    assert device.release() == in_force

    service.admin("DELETE", f"/wearers/{base['wearers'][0]}")
    assert device.items("/releases")[0]["withdrawn"]


@on_both
def test_a_full_wearer_is_refused_by_every_route_that_stores_until_they_make_room(settings):
    with serving(settings.model_copy(update={"wearer_bytes": 50_000})) as service:
        device = service.join()
        for key in "ab":
            device.record("walking", 30, key=key)
        paths = service.app.openapi()["paths"]
        let_in = {
            path
            for path in paths
            for method in paths[path].keys() & {"put", "post"}
            if path.startswith("/v1/") and not path.startswith(("/v1/admin", "/v1/join", "/v1/me/"))
            if "quota_exceeded" not in device.send(method, re.sub(r"{\w+}", "c", path)[3:]).text
        }
        assert all(path.startswith("/v1/phone/") for path in let_in)
        assert refusal(device.send("PUT", "/recordings/c", upload())) == (413, "quota_exceeded")
        assert device("POST", "/me/push-token")
        assert device.release()
        service.join().record("walking")

        device("DELETE", "/recordings/a")
        device("PUT", "/recordings/c", upload())


def test_a_wearers_rows_are_found_without_reading_everyones():
    for table in counted_tables():
        unique = [each for each in table.constraints if isinstance(each, UniqueConstraint)]
        firsts = {each.columns[0].name for each in (table.primary_key, *table.indexes, *unique)}
        assert "wearer_id" in firsts, table.name
