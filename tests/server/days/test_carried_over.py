"""The timelines that 0.1.0 stored, a row for each window."""

from datetime import UTC, datetime

import pytest
from sqlalchemy import MetaData, insert

from actiserv_server.storage import migrate
from rig.service import on_both, serving

MIDNIGHT_HOP = 20_600 * 67_500


@on_both
def test_they_read_as_before_and_become_days(settings):
    windows = [
        {"hop": MIDNIGHT_HOP + n, "activity": "sitting" if n < 1000 else "walking"}
        | {"wearer_id": "w", "context": "any", "model": "m", "unknown": n >= 2900}
        | {"reliability": (20_000 + n) / 32768}
        for n in range(-3000, 3000)
    ]
    wearer = {"id": "w", "name": "w", "sensors": "accel", "created_at": datetime.now(UTC)}
    wearer |= dict.fromkeys(("consent", "has_device", "sensors_stated", "pinned"), False)
    with migrate.opened(settings) as engine, migrate.sole_writer(engine) as connection:
        migrate.upgrade(connection, "0001")
        (old := MetaData()).reflect(connection)
        numbers = {"data_revision": 0, "release_number": 0}
        connection.execute(insert(old.tables["wearers"]), wearer | numbers)
        connection.execute(insert(old.tables["live_windows"]), windows)

    with serving(settings) as service:
        timeline = service.admin("GET", "/wearers/w/timeline")
        latest = service.admin("GET", "/wearers/w/live")
        days = service.admin.items("/days")

    assert timeline["seconds"] == {"sitting": 4000 * 1.28, "walking": 2000 * 1.28}
    walk = timeline["segments"][1]
    assert datetime.fromisoformat(walk["start"]).timestamp() == pytest.approx(
        (MIDNIGHT_HOP + 1000.5) * 1.28, abs=1e-3
    )
    assert (walk["reliability"], walk["unknown_share"]) == (round(21_999.5 / 32768, 4), 0.05)
    assert (latest["reliability"], latest["model"]) == (windows[-1]["reliability"], "m")
    assert [day["recorded_min"] for day in days] == pytest.approx([64, 64], abs=0.03)
    assert all(day["worn_min"] == day["recorded_min"] for day in days)
    assert {(day["steps"], day["enmo_mg"]) for day in days} == {(None, None)}
