import io
import random
import zipfile
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from actiserv import Recognizer
from actiserv_core.day.track import joined
from actiserv_core.wire.signal import unpack_signal
from actiserv_server.live import pushing
from actiserv_server.timelines.storing import all_blocks
from rig.exports import SECRETS, push_messages
from rig.motion import motion
from rig.postures import walk_stand_sit
from rig.service import on_both, refusal

START = datetime.fromtimestamp(10.24 * 170_000_000, UTC)  # on the grid of windows and pieces
DAY = np.concatenate([motion("sitting", 12), motion("running", 14)])


def messages(samples=DAY, **options):
    return push_messages(samples, start_s=START.timestamp(), **options)


def push(device, sent, /, **query):
    return [device("POST", "/push", message, params=query) for message in sent]


def windows(service, device):
    with service.sessions() as session:
        track = joined(list(all_blocks(session, device.id)))
    activities = track.each([answer.activity for answer in track.answers])
    return list(zip(track.rows["hop"].tolist(), activities.tolist(), strict=True))


@pytest.fixture(scope="module")
def pushed(common):
    device = common.join()
    push(device, messages())
    return device


def test_the_timeline_is_what_the_sdk_would_say(common, pushed):
    results = Recognizer(pushed.model()).push(DAY, rate_hz=50)
    said = [result.activity for result in results]
    assert [activity for _, activity in windows(common, pushed)] == said
    assert said[0] != said[-1]

    latest, timeline = pushed("GET", "/live"), pushed("GET", "/timeline")
    assert latest["activity"] == timeline["segments"][-1]["activity"] == said[-1]
    assert datetime.fromisoformat(latest["start"]) == START + timedelta(seconds=results[-1].start_s)
    assert timeline["seconds"] == pytest.approx({name: 1.28 * said.count(name) for name in said})
    assert common.admin("GET", f"/wearers/{pushed.id}/timeline") == timeline
    assert common.admin("GET", f"/wearers/{pushed.id}/live")["start"] == latest["start"]


@on_both
def test_a_posture_is_named_long_after_the_walk_that_told_the_placement(empty):
    device, samples = empty.join(), walk_stand_sit()
    sent = messages(samples, batch_s=2)
    sent[20], sent[21] = sent[21], sent[20]
    push(device, sent)
    said = [result.activity for result in Recognizer().push(samples, rate_hz=50)]
    assert [activity for _, activity in windows(empty, device)] == said
    assert said[-1] == "sitting"


def test_periods_that_meet_count_each_window_once(pushed):
    def total_s(**period):
        return sum(pushed("GET", "/timeline", params=period)["seconds"].values())

    cut = (START + timedelta(seconds=7)).isoformat()
    assert 0 < total_s(until=cut) < 8
    assert total_s(until=cut) + total_s(since=cut) == pytest.approx(total_s())
    too_long = pushed.send("GET", "/timeline", params={"since": "2020-01-01T00:00Z", "until": cut})
    assert refusal(too_long) == (422, "bad_period")


@on_both
def test_order_repeats_and_races_change_nothing(empty, common, pushed):
    device, sent = empty.join(), messages()
    sent += sent[::5]
    random.Random(0).shuffle(sent)
    with ThreadPoolExecutor(3) as pool:
        receipts = list(pool.map(lambda one: push(device, [one], activity="running")[0], sent))
    assert sum(receipt["created"] for receipt in receipts) == len(messages())
    assert windows(empty, device) == windows(common, pushed)
    pieces = [unpack_signal(signal) for (signal,) in empty.rows("SELECT signal FROM recordings")]
    assert [len(piece) for piece in pieces] == [577, 577]


@pytest.mark.parametrize(
    ("phone", "query", "axes"),
    [
        ("android", {}, 6),
        ("iphone", {}, 6),
        ("iphone_standardised", {"sign": "android"}, 6),
        ("iphone_uncalibrated", {}, 3),
        ("watch", {}, 6),
    ],
)
def test_an_activity_in_the_address_collects_recordings(common, phone, query, axes):
    device, walk = common.join(), motion("walking", 13)
    receipts = push(device, messages(walk, phone=phone, batch_s=3), activity="Walking", **query)
    [recording] = device.items("/recordings")
    assert [key for receipt in receipts for key in receipt["recordings"]] == [recording["id"]]
    assert recording["labels"][0]["activity"] == "walking"
    [(signal,)] = common.rows(f"SELECT signal FROM recordings WHERE wearer_id = '{device.id}'")
    np.testing.assert_allclose(unpack_signal(signal).samples, walk[:577, :axes], atol=1e-3)
    assert ("personal", device.id) in common.queued()


def test_a_watch_is_read_before_the_phone_on_the_desk(common):
    desk, wrist = messages(motion("sitting", 8)), messages(motion("running", 8), phone="watch")
    both = [a | {"payload": a["payload"] + b["payload"]} for a, b in zip(desk, wrist, strict=True)]

    def said(sent, **query):
        receipt = push(common.join(), sent, **query)[-1]
        return receipt["latest"]["context"], any("watch" in one for one in receipt["warnings"])

    assert said(both) == ("moving", True)
    assert said(both, device="phone") == ("still", False)


def test_standardised_units_are_known_by_the_uncalibrated_sensor(common):
    device, walk = common.join(), motion("walking", 13)
    sent = messages(walk, phone="iphone_standardised", batch_s=13)
    raw = [r for r in sent[0]["payload"] if r["name"] == "gravity"]
    sent[0]["payload"] += [reading | {"name": "accelerometeruncalibrated"} for reading in raw]
    assert push(device, sent, activity="walking")[0]["warnings"] == []
    [(signal,)] = common.rows(f"SELECT signal FROM recordings WHERE wearer_id = '{device.id}'")
    np.testing.assert_allclose(unpack_signal(signal).samples, walk[:577], atol=1e-3)


def test_a_watch_in_standardised_units_has_androids_sign(common):
    device, walk = common.join(), motion("walking", 13)
    sent = messages(walk, phone="watch", batch_s=13)
    for values in (reading["values"] for reading in sent[0]["payload"]):
        for name in filter(lambda name: name.startswith(("acceleration", "gravity")), values):
            values[name] *= -9.80665
    assert push(device, sent, activity="walking")[0]["warnings"] == []
    [(signal,)] = common.rows(f"SELECT signal FROM recordings WHERE wearer_id = '{device.id}'")
    np.testing.assert_allclose(unpack_signal(signal).samples, walk[:577], atol=1e-3)


def test_a_piece_waits_for_a_short_message_that_is_late(common):
    device, sent = common.join(), messages(motion("walking", 12), batch_s=0.6)
    late = sent.pop(8)
    assert not any(receipt["recordings"] for receipt in push(device, sent, activity="walking"))
    assert push(device, [late], activity="walking")[0]["recordings"]


def test_without_gravity_a_posture_is_still(common):
    receipt = push(common.join(), messages(motion("sitting", 5), phone="linear"))[-1]
    assert (receipt["sensors"], receipt["latest"]["activity"]) == ("linear", "still")
    assert "Without gravity" in receipt["warnings"][-1]


def test_the_token_may_be_in_the_address_for_this_route_alone(common):
    device, test = common.join(), {"messageId": 0, "payload": [{"name": "test", "values": []}]}
    query = {"token": device.token}
    assert common.http.post("/v1/push", json=test, params=query).json()["readings"] == 0
    assert refusal(common.http.post("/v1/push", json=test, params={"token": "x"})) == (
        499,
        "bad_token",
    )
    assert refusal(common.http.get("/v1/timeline", params=query)) == (401, "bad_token")
    assert refusal(device.send("GET", "/live")) == (404, "not_found")


@pytest.mark.parametrize(
    ("sent", "query", "code"),
    [
        (messages(DAY[:30], rate_hz=5, batch_s=9), {}, "too_slow"),
        (messages(), {"activity": "wakling"}, "unknown_activity"),
        (push_messages(DAY[:50], start_s=4e9), {}, "bad_time"),
        (messages(), {"activty": "walking"}, "invalid_request"),
        (messages(), {"timezone": "Europe/Nowhere"}, "bad_zone"),
        ([{"payload": [{}] * 100_001}], {}, "invalid_request"),
    ],
)
def test_what_the_wearer_can_mend_is_shown_in_the_app(common, sent, query, code):
    assert refusal(common.join().send("POST", "/push", sent[0], params=query)) == (499, code)


def test_only_motion_is_kept_and_it_is_exported_and_forgotten(empty, monkeypatch):
    device = empty.join()
    push(device, messages(DAY[:250]))
    with zipfile.ZipFile(io.BytesIO(device("GET", "/me/export"))) as export:
        assert export.read("live/timeline.csv").count(b"\n") == 1 + 2
        assert export.read("live/readings.csv").count(b"\ngyroscope,") == 250
    stored = b"".join(path.read_bytes() for path in empty.settings.data_dir.glob("*.db*"))
    assert [secret for secret in SECRETS if secret.encode() in stored] == []

    for kept, batches in ((pushing.SAMPLES_KEPT, 5), (timedelta(0), 0)):
        monkeypatch.setattr(pushing, "SAMPLES_KEPT", kept)
        with empty.sessions.begin() as session:
            pushing.forget_old_samples(session)
        assert (empty.count("live_batches"), empty.count("timeline_blocks")) == (batches, 1)
    device("DELETE", "/timeline")
    assert empty.count("timeline_blocks") == empty.count("days") == 0


@pytest.mark.parametrize(("query", "kept"), [({}, False), ({"share_wear": "true"}, True)])
def test_pushed_motion_becomes_wear_only_if_the_wearer_opts_in(empty, query, kept):
    push(empty.join(), messages(), **query)
    assert bool(empty.count("wear_pieces")) == kept
