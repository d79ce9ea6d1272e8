import json
from base64 import b64encode
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from actiserv import InputError, Recording
from actiserv_core.wire.signal import pack_signal, unpack_signal
from rig.motion import motion
from rig.service import on_both, packed, refusal, upload

WALK = motion("walking", 4)
WALKING = [{"activity": "walking"}]


def plain(samples=WALK, **signal):
    return {"labels": WALKING, "signal": {"samples": samples.tolist(), "rate_hz": 50} | signal}


@on_both
def test_an_upload_sent_many_times_at_once_is_stored_once_with_one_job(empty):
    device, body = empty.join(), upload()
    with ThreadPoolExecutor(6) as pool:
        answers = list(pool.map(lambda _: device.send("PUT", "/recordings/a", body), range(6)))
    assert sorted(answer.status_code for answer in answers) == [200] * 5 + [201]
    assert empty.count("recordings") == 1
    assert empty.queued() == [("personal", device.id)]


def test_plain_and_packed_samples_are_the_same_content(common):
    device = common.join()
    assert device("PUT", "/recordings/a", plain())["created"]
    assert not device("PUT", "/recordings/a", {"labels": WALKING, "signal": packed(WALK)})[
        "created"
    ]


def test_the_same_id_with_other_content_is_a_conflict(common):
    device = common.join()
    correction = {"activity": "walking", "signal": packed(WALK[:128]), "answered": "sitting"}
    for path, first, second in [
        ("/recordings/a", upload(), upload(seed=1)),
        ("/recordings/b", upload(), upload("sitting", really="walking")),
        ("/corrections/c", correction, correction | {"answered": "standing"}),
        ("/reports/d", {"works": True}, {"works": False}),
    ]:
        assert [device.send("PUT", path, first).status_code for _ in range(2)] == [201, 200]
        assert refusal(device.send("PUT", path, second)) == (409, "id_conflict")


BAD_UPLOADS = [
    ("unknown_activity", upload("flying", really="walking")),
    ("bad_name", upload("x" * 61, really="walking")),
    ("not_finite", plain(np.where(np.eye(200, 6), np.nan, WALK))),
    ("wrong_shape", plain(WALK[:, :4])),
    ("wrong_shape", plain(samples=WALK) | {"signal": {"samples": [[1, 2, 3], [1]], "rate_hz": 50}}),
    ("wrong_shape", upload() | {"signal": {"packed": b64encode(b"ASG1" * 9).decode()}}),
    ("wrong_shape", upload() | {"signal": {"packed": "not base64"}}),
    ("too_short", plain(WALK[:100])),
    ("too_slow", plain(rate_hz=2)),
    ("bad_time", plain(rate_hz=None, time_s=list(range(200, 0, -1)))),
    ("implausible_units", plain(WALK / 9.81)),
    ("bad_label", upload() | {"labels": [{"activity": "walking", "start_s": 60}]}),
    ("invalid_request", upload() | {"lables": []}),
    ("bad_label", upload(add_activities=True) | {"labels": [{"activity": "new", "start_s": 9}]}),
]


@pytest.mark.parametrize(("code", "body"), BAD_UPLOADS, ids=[code for code, _ in BAD_UPLOADS])
def test_bad_input_is_refused_with_a_code_and_stores_nothing(common, code, body):
    device = common.join()
    before = [common.count(table) for table in ("recordings", "jobs", "activities")]
    headers = {"Content-Type": "application/json"}
    response = device.send("PUT", "/recordings/a", content=json.dumps(body), headers=headers)
    assert refusal(response) == (422, code)
    assert [common.count(table) for table in ("recordings", "jobs", "activities")] == before


def test_a_conflict_takes_back_the_activity_that_it_added(common):
    device = common.join()
    device.record("walking", 4, key="a")
    body = upload("skating", really="walking", add_activities=True)
    assert device.send("PUT", "/recordings/a", body).status_code == 409
    assert "skating" not in [activity["name"] for activity in device("GET", "/activities")]


def test_an_added_activity_has_one_spelling(common):
    device = common.join()
    assert device.send("POST", "/activities", {"name": " Nordic  Walking"}).status_code == 201
    assert device.send("POST", "/activities", {"name": "nordic walking"}).status_code == 200
    device("PUT", "/recordings/a", upload("NORDIC walking ", really="walking"))
    assert device("GET", "/me")["labelled_s"] == {"nordic walking": 4.0}


def test_one_wearer_cannot_fill_the_list_of_activities(common):
    device = common.join()
    answers = [device.send("POST", "/activities", {"name": f"dance {n}"}) for n in range(33)]
    assert [answer.status_code for answer in answers[:32]] == [201] * 32
    assert refusal(answers[32]) == (422, "too_many_activities")


@on_both
def test_importing_again_adds_nothing_and_mended_labels_replace_the_old(empty):
    labels = [{"activity": "rest", "end_s": 5}, {"activity": "Stroll", "start_s": 6}]
    entry = upload("walking", 12, study="a", wearer="w", name="1.csv", visit=2) | {"labels": labels}
    assert empty.admin("POST", "/imports", entry)["created"]
    empty.settle()
    status = empty.admin("GET", "/status")
    assert (status["wearers"], status["recordings"], status["windows"]) == (1, 1, 2 + 3)

    assert not empty.admin("POST", "/imports", entry)["created"]
    assert not empty.admin("POST", "/imports", entry | {"study": "renamed"})["created"]
    assert empty.admin("GET", "/status") == status

    assert empty.admin("POST", "/imports", entry | {"labels": WALKING})["relabelled"]
    empty.settle()
    assert empty.rows("SELECT activity, count(*) FROM windows GROUP BY 1") == [("walking", 8)]


def test_two_studies_may_use_the_same_name_for_different_wearers(common):
    entries = [upload(seed=n, study=f"s{n}", wearer="1", name="1.csv") for n in range(2)]
    assert len({common.admin("POST", "/imports", entry)["wearer"] for entry in entries}) == 2


@given(
    samples=arrays(
        np.float32,
        st.tuples(st.integers(0, 30), st.sampled_from([3, 6])),
        elements=st.floats(-1e4, 1e4, width=32),
    ),
    rate_hz=st.floats(10, 1000),
    gravity=st.booleans(),
)
def test_packing_keeps_a_recording_exactly(samples, rate_hz, gravity):
    recording = Recording.from_samples(samples, rate_hz=rate_hz, gravity=gravity)
    again = unpack_signal(pack_signal(recording))
    assert np.array_equal(again.samples, recording.samples)
    assert np.array_equal(again.time_s, recording.time_s)
    assert again.gravity == gravity


@given(at=st.integers(0, 60), patch=st.binary(min_size=1, max_size=8))
def test_a_damaged_packing_is_refused_or_still_a_recording(at, patch):
    data = pack_signal(Recording.from_samples(WALK[:2], rate_hz=50))
    try:
        recording = unpack_signal(data[:at] + patch + data[at + len(patch) :])
    except InputError:
        return
    assert np.isfinite(recording.samples).all()
