import json
import resource
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx2
import numpy as np
import pytest

from actiserv import BusyError, InputError, OutboxFullError, UnreachableError
from rig.motion import motion

WALK = motion("walking", 5)


def waiting(site):
    return sorted(site.home.glob("wearers/*/outbox/*.record"))


def record(client, count):
    return [client.record("walking", WALK + seed / 100, rate_hz=50)[0] for seed in range(count)]


def test_nothing_is_deleted_before_its_receipt_and_sending_twice_stores_once(site, client):
    ids = record(client, 3)
    site.network.go_down()
    with pytest.raises(UnreachableError):
        client.sync()
    site.network.lose_the_next_answer()
    with pytest.raises(UnreachableError):
        client.sync()
    assert client.pending == 3

    assert site.reopen().sync().uploaded == 3
    assert [each["key"] for each in site.stored()] == ids[::-1]
    assert client.pending == 0


@pytest.mark.parametrize(
    "page",
    [
        httpx2.Response(200, text="<h1>Sign in to this network</h1>"),
        httpx2.Response(200, json={"id": "another"}),
        httpx2.Response(302, headers={"Location": "/login"}),
        httpx2.Response(400, text="Bad request"),
    ],
)
def test_an_answer_from_something_else_is_no_receipt(site, client, page):
    record(client, 1)
    site.network.meddle = lambda *_: page

    with pytest.raises(UnreachableError) as error:
        client.sync()

    assert (error.value.code, client.pending) == ("bad_answer", 1)


def test_rejected_and_damaged_records_are_set_aside_and_the_rest_upload(site, client):
    client.record("rowing", WALK, rate_hz=50, add_activity=False)
    record(client, 3)
    waiting(site)[1].write_bytes(waiting(site)[1].read_bytes()[:-9])

    report = client.sync()

    assert report.uploaded == len(site.stored()) == 2
    assert [each.code for each in report.set_aside] == ["unknown_activity", "damaged_file"]
    assert site.reopen().set_aside == list(report.set_aside)

    client.add_activity("rowing")
    assert client.retry_set_aside() == 2
    assert client.sync().uploaded == 1


def test_a_record_that_trips_the_service_stays_and_blocks_no_other(site, client):
    first, *_ = record(client, 3)
    site.network.meddle = lambda request, forward: (
        httpx2.Response(500) if first in request.url.path else forward(request)
    )

    with pytest.raises(UnreachableError):
        client.sync()

    assert (len(site.stored()), client.pending) == (2, 1)


def test_the_same_id_with_other_content_is_a_conflict(site, client):
    def send_another_label_first(request, forward):
        if request.method == "PUT":
            body = json.loads(request.read()) | {"labels": [{"activity": "sitting"}]}
            token = {"Authorization": request.headers["Authorization"]}
            forward(httpx2.Request("PUT", request.url, json=body, headers=token))
        return forward(request)

    record(client, 1)
    site.network.meddle = send_another_label_first

    assert [each.code for each in client.sync().set_aside] == ["id_conflict"]


def test_a_record_copied_from_another_wearer_is_not_sent(site, client, tmp_path):
    record(site.join(home=tmp_path / "other"), 1)
    record(client, 1)
    (foreign,) = tmp_path.glob("other/wearers/*/outbox/*")
    foreign.rename(waiting(site)[0].with_name(foreign.name))

    report = client.sync()

    assert (report.uploaded, report.set_aside[0].code) == (1, "other_wearer")


def test_equal_timestamps_lose_nothing_also_across_threads(site, client, monkeypatch):
    monkeypatch.setattr(time, "time_ns", lambda: 1)

    def record_and_sync(_):
        device = site.reopen()
        ids = record(device, 3)
        device.sync()
        return ids

    with ThreadPoolExecutor(4) as threads:
        ids = [key for some in threads.map(record_and_sync, range(4)) for key in some]

    assert sorted(each["key"] for each in site.stored()) == sorted(ids)
    assert (len(ids), client.pending, client.set_aside) == (12, 0, [])


def test_a_full_outbox_refuses_the_new_and_keeps_the_old(site, client):
    small = site.reopen(outbox_bytes=20_000)
    record(small, 2)

    with pytest.raises(OutboxFullError):
        record(small, 1)

    assert small.sync().uploaded == 2
    assert record(small, 1)


def test_a_full_disk_is_said_and_leaves_nothing_half_written(site, client):
    record(client, 1)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limits[1]))
    try:
        with pytest.raises(OutboxFullError) as error:
            record(client, 1)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)

    assert error.value.code == "disk_full"
    assert len(list(waiting(site)[0].parent.iterdir())) == client.sync().uploaded == 1


def test_retry_after_is_honoured_with_jitter(site, client, monkeypatch):
    pauses = []
    monkeypatch.setattr(time, "sleep", pauses.append)
    answers = iter([httpx2.Response(status, headers={"Retry-After": "2"}) for status in (429, 503)])
    site.network.meddle = lambda request, forward: next(answers, None) or forward(request)
    record(client, 1)

    assert client.sync().uploaded == 1
    assert all(1.9 < pause <= 3 for pause in pauses[:2])
    assert pauses[0] != pytest.approx(pauses[1], abs=1e-5)


@pytest.mark.parametrize("asked", ["600", "Fri, 01 Jan 2100 00:00:00 GMT"])
def test_a_long_retry_after_keeps_the_device_away(site, client, asked):
    site.network.meddle = lambda *_: httpx2.Response(429, headers={"Retry-After": asked})
    record(client, 1)

    for _ in range(2):
        with pytest.raises(BusyError) as error:
            client.sync()

    assert error.value.retry_after_s > 590
    assert (len(site.network.seen), client.pending) == (1, 1)


def test_a_long_recording_is_sent_in_parts(site, client):
    ids = client.record("walking", motion("walking", 400, rate_hz=400), rate_hz=400)

    assert len(ids) == client.sync().uploaded == 2
    assert sum(each["duration_s"] for each in site.stored()) == pytest.approx(400, abs=0.01)


@pytest.mark.parametrize(
    ("code", "activity", "samples", "rate_hz"),
    [
        ("bad_name", " ", WALK, 50),
        ("not_finite", "walking", WALK * np.nan, 50),
        ("wrong_shape", "walking", WALK[:, :4], 50),
        ("too_short", "walking", WALK[:100], 50),
        ("too_short", "walking", WALK[:0], 50),
        ("too_slow", "walking", WALK, 2),
        ("implausible_units", "walking", WALK / 9.81, 50),
    ],
)
def test_bad_samples_are_refused_before_they_are_stored(client, code, activity, samples, rate_hz):
    with pytest.raises(InputError) as error:
        client.record(activity, samples, rate_hz=rate_hz)

    assert (error.value.code, client.pending) == (code, 0)


def test_the_outbox_survives_a_kill_at_every_write(site, client, tmp_path):
    script = Path(__file__).with_name("killed_device.py")

    subprocess.run([sys.executable, script, site.home, tmp_path / "lives"], check=True)

    lives = list((tmp_path / "lives").iterdir())
    assert len(lives) > 30
    for life in lives:
        promised = {path.name for path in life.glob("promised/*")}
        received = {path.name for path in life.glob("received/*")}
        assert promised <= received
        assert len({path.read_bytes() for path in life.glob("received/*")}) == len(received)
        assert list(life.glob("home/wearers/*/*/*.record")) == []
