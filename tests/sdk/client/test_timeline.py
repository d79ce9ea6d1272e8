import time
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from actiserv import InputError
from actiserv._client import timeline
from rig.motion import motion

WALK = motion("walking", 64)
NOON = datetime(2026, 6, 1, 12, tzinfo=UTC)


def days(site):
    return site.admin("GET", "days")["items"]


def hops(site):
    return round(sum(day["recorded_min"] for day in days(site)) * 60 / 1.28)


def pieces(site, client):
    paths = (f"wearers/{client.wearer}/days/{day['date']}" for day in days(site))
    return [piece for path in paths for piece in site.admin("GET", path)["pieces"]]


def test_nothing_is_shared_unless_asked(site, client):
    client.recognizer().push(WALK, rate_hz=50)
    assert (client.sync().uploaded, days(site)) == (0, [])


def test_any_client_of_the_home_sends_every_window_however_unreliable(site, client, monkeypatch):
    monkeypatch.setattr(timeline, "_FULL_BYTES", 4000)
    every = client.recognizer().push(WALK, rate_hz=50)
    recognizer = client.recognizer(share_timeline=True, started_at=NOON, min_reliability=1)
    for chunk in np.array_split(WALK, 100):
        recognizer.push(chunk, rate_hz=50)
    assert client.pending > 0
    site.reopen().sync()
    assert (hops(site), days(site)[0]["steps"]) == (len(every), sum(one.steps for one in every))
    assert client.sync().uploaded == 0


def test_the_offset_follows_the_zone_through_a_change_of_the_clocks(site, client):
    start = datetime(2026, 10, 25, 2, 59, 30, tzinfo=ZoneInfo("Europe/Berlin"))
    client.recognizer(share_timeline=True, started_at=start).push(WALK, rate_hz=50)
    client.sync()
    found = pieces(site, client)
    assert (found[0]["start"][11:16], found[0]["start"][-6:]) == ("02:59", "+02:00")
    assert (found[-1]["end"][11:16], found[-1]["end"][-6:]) == ("02:00", "+01:00")


def test_the_devices_clock_gives_the_time_and_notices_a_pause(site, client, monkeypatch):
    recognizer = client.recognizer(share_timeline=True)
    for minutes in (0, 30):
        with monkeypatch.context() as patch:
            patch.setattr(time, "time", lambda m=minutes: NOON.timestamp() + 60 * m)
            recognizer.push(WALK, rate_hz=50)
    client.sync()
    found = pieces(site, client)
    began, ended = map(datetime.fromisoformat, (found[0]["start"], found[-1]["end"]))
    assert abs(began - (NOON - timedelta(seconds=63))) < timedelta(seconds=2)
    assert abs(ended - (NOON + timedelta(minutes=30))) < timedelta(seconds=2)
    assert hops(site) == 99


def test_a_torn_line_and_a_full_outbox_lose_nothing_else(site, client):
    small = site.reopen(outbox_bytes=100_000)
    recognizer = small.recognizer(share_timeline=True, started_at=NOON)
    recognizer.push(WALK, rate_hz=50)
    [journal] = site.home.rglob("timeline")
    journal.write_bytes(journal.read_bytes() + b'\n[{"model":\0\0')
    recognizer.push(WALK, rate_hz=50)
    client.record("walking", WALK, rate_hz=50)
    assert (small.sync().uploaded, hops(site)) == (2, 99)


def test_a_recogniser_outlives_the_erasure_of_its_wearer(site, client):
    recognizer = client.recognizer(share_timeline=True)
    client.erase()
    assert recognizer.push(WALK, rate_hz=50)
    assert list(site.home.rglob("timeline")) == []


def test_a_start_that_is_no_datetime_is_refused(client):
    with pytest.raises(InputError, match="datetime"):
        client.recognizer(started_at="2026-06-01")
