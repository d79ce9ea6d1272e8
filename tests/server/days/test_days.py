import csv
import io
import json
import random
import zipfile
from datetime import UTC, datetime, timedelta

import pytest

from actiserv_server.days import bouts
from actiserv_server.days.keeping import forget_old_days
from actiserv_server.operations.backup import back_up, restore
from rig.days import MODEL, share
from rig.service import Device, on_both, refusal, serving, settings_for

EVENING = datetime(2026, 6, 1, 21, 28, tzinfo=UTC)


def after(minutes):
    return EVENING + timedelta(minutes=minutes)


def join_as(service, external_id, *, invite=None, **joining):
    made = service.admin("POST", "/invites", {"external_id": external_id, **(invite or {})})
    answer = service.http.post("/v1/join", json={"invite": made["invite"], **joining})
    return Device(service.http, answer.raise_for_status().json())


def table(content):
    return list(csv.DictReader(io.StringIO(content.decode())))


def minutes(device):
    days = device.items("/days")
    return {d["date"]: {name: round(m) for name, m in d["minutes"].items()} for d in days}


@on_both
def test_a_timeline_comes_out_as_days_bouts_and_one_download(empty):
    device = join_as(empty, "007", name="=cmd()")
    plan = [("sitting", 16), ("walking", 32), ("strange", 8), ("gap", 1), ("table", 64)]
    for _ in range(2):
        share(device, EVENING, *plan, utc_offset_min=120)
    share(empty.join(name="another"), after(24 * 60 * 3), ("running", 8))

    page = empty.admin("GET", "/days?since=2026-06-01&until=2026-06-02")
    assert (page["total"], page["stale"], page["items"]) == (2, 0, device.items("/days"))
    first, second = page["items"]
    assert (first["external_id"], first["wearer"], first["models"]) == ("007", device.id, [MODEL])
    assert first["minutes"] == pytest.approx({"sitting": 16, "walking": 16}, abs=0.03)
    assert (second["recorded_min"], second["worn_min"]) == pytest.approx((88, 24), abs=0.2)
    everyone = empty.admin.items("/days")
    assert [empty.admin.items(f"/days?limit=1&offset={n}")[0] for n in range(3)] == everyone
    assert empty.admin.items("/days?external_id=007") == everyone[:2]

    strip = device("GET", "/days/2026-06-02")
    assert [piece["state"] for piece in strip["pieces"]] == ["activity", "unknown", "unworn"]
    assert (strip["start"], strip["day"]) == ("2026-06-02T00:00:00+02:00", second)

    text = empty.admin("GET", "/days.csv")
    assert b""","'=cmd()","007",2026-06-01,FALSE,32""" in text
    for row, day in zip(table(text), everyone, strict=True):
        assert (int(row["steps"]), float(row["enmo_mg"])) == (day["steps"], day["enmo_mg"])
        assert float(row["minutes_walking"]) == day["minutes"].get("walking", 0)

    with zipfile.ZipFile(io.BytesIO(empty.admin("GET", "/study.zip"))) as study:
        assert study.read("days.csv") == text
        assert json.loads(study.read("method.json"))["valid_day_h"] == 16
        described = {(row["file"], row["column"]) for row in table(study.read("dictionary.csv"))}
        for name in ("days.csv", "bouts.csv", "wearers.csv"):
            columns = table(study.read(name))[0]
            plain = {(name, c) for c in columns if not c.startswith(("minutes_", "bouts_"))}
            assert plain <= described
        listed = table(study.read("bouts.csv"))
    assert [row["activity"] for row in listed] == ["sitting", "walking", "walking", "running"]
    assert listed[0]["start"].startswith("2026-06-01T23:28:00")

    found, query = [], {"limit": 1}
    while query.get("cursor", "") is not None:
        page = empty.admin("GET", "/bouts", params=query)
        found, query["cursor"] = found + page["items"], page["cursor"]
    assert len(found) == 4
    assert device.items("/bouts") == [bout for bout in found if bout["wearer"] == device.id]


def test_a_zone_that_is_set_later_cuts_the_days_anew(common):
    device = common.join()
    share(device, after(32), ("walking", 16))
    assert minutes(device) == {"2026-06-01": {"walking": 16}}
    device("PATCH", "/me", {"timezone": "Asia/Tokyo"})
    assert minutes(device) == {"2026-06-02": {"walking": 16}}
    assert refusal(device.send("GET", "/days/2026-06-01")) == (404, "not_found")


def test_new_rules_reach_past_days(empty):
    device = empty.join()
    share(device, EVENING, ("walking", 64))
    assert [(d["valid"], d["mvpa_min"]) for d in device.items("/days")] == [(False, 64)]
    empty.admin("PUT", "/days/rules", {"valid_day_h": 1, "intensity_mg": [40, 200, 400]})
    assert [(d["valid"], d["mvpa_min"]) for d in device.items("/days")] == [(True, 0)]
    wrong = empty.admin.send("PUT", "/days/rules", {"intensity_mg": [3, 2, 1]})
    assert wrong.status_code == 422


@on_both
def test_a_backend_that_follows_the_feed_holds_the_bouts(empty, monkeypatch):
    monkeypatch.setattr(bouts, "_MOST_DAYS", 2)
    rng, devices = random.Random(1), [empty.join(), empty.join()]
    held, query, removals = {}, {"limit": 2}, 0

    def read():
        nonlocal removals
        page = empty.admin("GET", "/feed", params=query)
        query["cursor"] = page["cursor"]
        for bout in page["items"]:
            held[bout["id"]] = bout
            if bout.pop("removed"):
                removals += bool(held.pop(bout["id"]))
        return page

    for _ in range(25):
        kind = rng.choice(["sitting", "walking", "strange", "table"])
        share(rng.choice(devices), after(rng.randrange(90, 200)), (kind, rng.randrange(1, 50)))
        if rng.random() < 0.4:
            read()
    devices[0]("PATCH", "/me", {"timezone": "+05:30"})
    while read()["more"]:
        pass

    monkeypatch.undo()
    assert held == {bout["id"]: bout for bout in empty.admin.items("/bouts")}
    assert removals > 0
    assert read()["items"] == []
    share(devices[1], after(400), ("running", 1))
    assert [bout["activity"] for bout in read()["items"]] == ["running"]


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        ("/days?since=2026-06-02&until=2026-06-01", (422, "bad_period")),
        ("/days.csv?since=yesterday", (422, "bad_period")),
        ("/bouts?until=2026-02-30", (422, "bad_period")),
        ("/days?sinse=2026-06-01", (422, "invalid_request")),
        ("/study.zip?external_id=nobody", (404, "not_found")),
        ("/days?wearer=nobody", (404, "not_found")),
        ("/feed?cursor=7.99999", (422, "bad_cursor")),
        ("/bouts?cursor=1.1", (422, "bad_cursor")),
    ],
)
def test_a_bad_query_is_refused(common, path, expected):
    assert refusal(common.admin.send("GET", path)) == expected


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"start_ms": 1_767_225_600}, "bad_time"),
        ({"start_ms": 4 * 10**12}, "bad_time"),
        ({"windows": [[0, 1, *[0] * 9]]}, "bad_timeline"),
        ({"windows": [[-1, *[0] * 10]]}, "bad_timeline"),
        ({"contexts": []}, "bad_timeline"),
        ({"windows": [[0] * 10]}, "invalid_request"),
        ({"utc_offset_min": 3600}, "invalid_request"),
    ],
)
def test_a_bad_timeline_is_refused(common, change, code):
    names = {"model": MODEL, "activities": ["a"], "contexts": ["a"]}
    body = {"start_ms": 1_767_225_600_000, "windows": [[0] * 11], **names, **change}
    assert refusal(common.join().send("PUT", "/timelines/a", body)) == (422, code)


def test_days_are_backed_up_exported_and_erased_with_their_wearer(empty, tmp_path):
    device = join_as(empty, "P-secret-1")
    empty.admin("POST", "/invites", {"external_id": "P-secret-1"})
    share(device, EVENING, ("walking", 8))
    with zipfile.ZipFile(io.BytesIO(device("GET", "/me/export"))) as export:
        assert [row["steps"] for row in table(export.read("live/timeline.csv"))] == ["2"] * 375
        assert table(export.read("live/days.csv"))[0]["external_id"] == "P-secret-1"

    back_up(empty.settings, tmp_path / "backup.zip")
    restore(settings := settings_for(tmp_path / "restored"), tmp_path / "backup.zip")
    with serving(settings) as restored:
        assert restored.admin("GET", "/study.zip?since=2026-06-01")
        assert restored.admin("GET", "/days") == empty.admin("GET", "/days")

    device("DELETE", "/me")
    assert [empty.count(name) for name in ("timeline_blocks", "days", "invites")] == [0, 0, 0]
    stored = b"".join(path.read_bytes() for path in empty.settings.data_dir.glob("*.db*"))
    assert b"P-secret-1" not in stored


@pytest.mark.parametrize(("timeline_days", "left"), [(None, 2), (30, 1)])
def test_days_are_kept_until_the_operator_says_otherwise(tmp_path, timeline_days, left):
    with serving(settings_for(tmp_path, timeline_days=timeline_days)) as service:
        device, noon = service.join(), datetime.now(UTC).replace(hour=12, minute=0, second=0)
        for back in (400, 29):
            share(device, noon - timedelta(days=back), ("walking", 0.05))
        assert len(device.items("/days")) == 2
        with service.sessions.begin() as session:
            forget_old_days(session)
        assert (len(device.items("/days")), service.count("timeline_blocks")) == (left, left)


def test_an_external_id_is_one_wearer_on_any_device(common):
    listed = {"external_ids": ["A 1", " 0042 "], "timezone": "Asia/Tokyo"}
    invites = common.admin("POST", "/invites/list", listed)["items"]
    assert [invite["external_id"] for invite in invites] == ["A 1", "0042"]
    joined = common.http.post("/v1/join", json={"invite": invites[1]["invite"]}).json()
    me = join_as(common, "0042")("GET", "/me")
    assert (me["id"], me["timezone"], me["consent"]) == (joined["wearer"], "Asia/Tokyo", False)

    def refused(method, path, body):
        return refusal(common.admin.send(method, path, body))

    assert refused("POST", "/invites/list", {"external_ids": ["x", "x "]}) == (422, "duplicate_id")
    assert refused("POST", "/invites", {"external_id": " "}) == (422, "invalid_request")
    assert refused("POST", "/invites", {"timezone": "Berlin"}) == (422, "bad_zone")
    other = f"/wearers/{common.join().id}"
    assert refused("PATCH", other, {"external_id": "0042"}) == (409, "duplicate_id")
    assert common.admin("PATCH", other, {"external_id": "B"})["external_id"] == "B"


def test_any_request_counts_as_contact(common):
    device = common.join()
    common.rows(f"UPDATE wearers SET seen_at = NULL WHERE id = '{device.id}'")
    device("POST", "/push", {"payload": []})
    assert common.admin("GET", f"/wearers/{device.id}")["seen_at"] is not None
