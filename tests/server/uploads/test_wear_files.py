from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from actiserv_core.signal.windows import Windows
from actiserv_server.days.passing import Sample
from actiserv_server.uploads import wear
from actiserv_workers import files
from rig.exports import zipped
from rig.exports.binary import gt3x_members
from rig.motion import motion
from rig.service import on_both, refusal

WALK = motion("walking", 64)[:, :3]


def csv_of(start=None, samples=WALK, rate_hz=50):
    times = (n / rate_hz for n in range(len(samples)))
    if start:
        times = ((start + timedelta(seconds=s)).isoformat(timespec="milliseconds") for s in times)
    rows = (f"{t},{x:.3f},{y:.3f},{z:.3f}" for t, (x, y, z) in zip(times, samples, strict=True))
    return "\n".join(["time,ax,ay,az", *rows]).encode()


def classify(service):
    while any(kind == "files" for kind, _ in service.queued()):
        service.rows("DELETE FROM jobs WHERE kind != 'files'")
        service.run("global")


@on_both
def test_a_file_with_no_label_is_classified_once_and_then_deleted(empty, monkeypatch):
    monkeypatch.setattr(wear, "_PART_BYTES", 10_000)
    monkeypatch.setattr(files, "_TOLD_EVERY_S", 0)
    device, content = empty.join(), csv_of(datetime(2026, 6, 1, 12, tzinfo=UTC))
    answers = [device.send("PUT", f"/files/{key}", content=content) for key in "aab"]
    assert [answer.status_code for answer in answers] == [201, 200, 201]
    assert (answers[0].json()["state"], device.items("/days")) == ("waiting", [])
    assert refusal(device.send("PUT", "/files/a", content=csv_of())) == (409, "id_conflict")
    classify(empty)

    done = device("GET", "/files/a")
    assert (done["state"], done["progress"], round(done["duration_s"])) == ("done", 1, 64)
    [day] = device.items("/days")
    assert (day["date"], day["sources"]) == ("2026-06-01", ["file"])
    assert day["recorded_min"] == pytest.approx(49 * 1.28 / 60, abs=0.01)
    assert empty.count("file_parts") == empty.count("recordings") == 0


def test_a_loggers_idle_sleep_counts_as_worn(common):
    device, members = (
        common.join(),
        gt3x_members(motion("sitting", 180), "shorts", asleep=range(20, 160)),
    )
    device.send("PUT", "/files/a", content=zipped(members))
    classify(common)
    assert device.items("/days")[0]["worn_min"] == pytest.approx(3, abs=0.1)


@pytest.mark.parametrize(
    ("start", "query", "expected"),
    [
        ("2026-06-01T23:00", {}, "2026-06-01T23:00+09:00"),
        ("2026-06-01T23:00Z", {}, "2026-06-02T08:00+09:00"),
        ("2026-06-01T23:00-04:00", {}, "2026-06-01T23:00-04:00"),
        ("2026-06-01T23:00", {"timezone": "Europe/Berlin"}, "2026-06-01T23:00+02:00"),
        (None, {"started_at": "2026-06-01T23:00+02:00"}, "2026-06-01T23:00+02:00"),
    ],
)
def test_a_file_is_placed_by_its_own_clock_or_else_the_wearers(common, start, query, expected):
    device = common.join(timezone="Asia/Tokyo")
    device("PUT", "/files/a", content=csv_of(start and datetime.fromisoformat(start)), params=query)
    classify(common)
    first = device("GET", f"/days/{expected[:10]}")["pieces"][0]["start"]
    assert datetime.fromisoformat(first).isoformat(timespec="minutes") == expected


def test_a_file_with_no_date_ends_when_it_was_first_sent(common):
    device = common.join()
    for key in "ab":
        device("PUT", f"/files/{key}", content=csv_of())
    classify(common)
    assert "no date" in device("GET", "/files/b")["warnings"][-1]
    assert sum(day["recorded_min"] for day in device.items("/days")) < 1.1
    assert abs(device("GET", "/live")["age_s"]) < 120


def test_a_file_that_fails_says_why_and_can_be_sent_again(common):
    device, unset = common.join(), csv_of(datetime(1999, 1, 1, tzinfo=UTC))
    assert device.send("PUT", "/files/a", content=b"no motion here").status_code == 422
    device("PUT", "/files/a", content=unset)
    classify(common)
    assert "year 2000" in device("GET", "/files/a")["error"]
    device("PUT", "/files/a", content=unset, params={"started_at": "2026-06-01T12:00Z"})
    classify(common)
    assert [day["date"] for day in device.items("/days")] == ["2026-06-01"]


@pytest.mark.parametrize("label", [{}, {"activity": "walking"}])
@pytest.mark.parametrize("by", ["wearer", "external_id"])
def test_an_upload_under_a_known_id_goes_to_that_wearer_and_grants_no_consent(common, label, by):
    external_id = f"{by}-{len(label)}"
    invite = common.admin("POST", "/invites", {"external_id": external_id})["invite"]
    receipt = common.admin("POST", "/files", content=csv_of(), params={by: external_id, **label})
    joined = common.http.post("/v1/join", json={"invite": invite}).json()
    assert receipt["wearer"] == joined["wearer"]
    again = common.admin("POST", "/files", content=csv_of(), params={by: external_id, **label})
    assert (again["wearer"], again["created"]) == (joined["wearer"], False)
    assert common.admin("GET", f"/wearers/{joined['wearer']}")["consent"] is False


def test_the_sample_of_a_long_file_is_bounded_and_even():
    sample = Sample()
    for start in range(0, 100_000, 128):
        numbers = start + np.arange(128)
        sample.add(Windows(numbers * 1.0, np.zeros((128, 1, 3), np.int16), numbers == 0))
    starts = sample.windows().start_s
    assert 250 * 15 <= len(starts) <= 500 * 15
    assert (len(set(np.diff(starts))), starts[-1] > 99_000) == (2, True)


def test_a_file_that_crashes_the_job_is_kept_and_holds_up_no_other(empty, monkeypatch):
    device, sound = empty.join(), files._classify

    def classify_or_crash(job, stored, path):
        if stored.key == "a":
            raise MemoryError
        sound(job, stored, path)

    monkeypatch.setattr(files, "_classify", classify_or_crash)
    for key in "ab":
        device("PUT", f"/files/{key}", content=csv_of())
    empty.rows("DELETE FROM jobs WHERE kind != 'files'")
    empty.run("global")
    assert [device("GET", f"/files/{key}")["state"] for key in "ab"] == ["waiting", "done"]
    assert "MemoryError" in empty.rows("SELECT error FROM jobs")[0][0]


@pytest.mark.parametrize(("query", "kept"), [({}, True), ({"share_wear": "false"}, False)])
def test_a_wearers_own_file_becomes_wear_unless_they_decline(empty, query, kept):
    device = empty.join()
    device("PUT", "/files/a", content=csv_of(datetime(2026, 6, 1, 12, tzinfo=UTC)), params=query)
    classify(empty)
    assert device("GET", "/files/a")["state"] == "done"
    assert bool(empty.count("wear_pieces")) == kept
