from datetime import UTC, datetime, time, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from actiserv_core.day.clock import hop_at
from actiserv_server.dashboard.strips import COLUMNS, Layout
from actiserv_server.days.ledger import Entry
from actiserv_server.days.service import StoredDay

BERLIN = ZoneInfo("Europe/Berlin")


def layout(start, end, pieces, zone=UTC):
    start, end = map(datetime.fromisoformat, (start, end))
    offset_min, entries = start.utcoffset() // timedelta(minutes=1), []
    for activity, *minutes in pieces:
        hop, stop = (hop_at(start + timedelta(minutes=edge)) for edge in minutes)
        steps = round(100 * (minutes[1] - minutes[0])) * (activity == "walking")
        entries.append(Entry(hop, stop - hop, "activity", activity, steps, offset_min, offset_min))
    return Layout(StoredDay(None, start, end, entries), zone)


def plain_day(pieces):
    return layout("2026-06-01T00:00Z", "2026-06-02T00:00Z", pieces)


def test_a_walk_across_the_hour_is_shared_between_both_and_a_gap_stays_blank():
    day = plain_day([("sitting", 480, 528), ("walking", 528, 560), ("sitting", 720, 768)])
    runs = [(run.kind.name, run.column, f"{run.start:%H:%M}-{run.end:%H:%M}") for run in day.runs()]
    assert runs == [
        ("sitting", 240, "08:00-08:48"),
        ("walking", 264, "08:48-09:20"),
        ("sitting", 360, "12:00-12:48"),
    ]
    assert [(hour.start.hour, hour.steps) for hour in day.hours() if hour.seconds] == [
        (8, 1200),
        (9, 2000),
        (12, 0),
    ]


@pytest.mark.parametrize(
    ("start", "end", "first_hours"),
    [
        ("2026-03-29T00:00+01:00", "2026-03-30T00:00+02:00", [0, 1, 3, 4, 5]),
        ("2026-10-25T00:00+02:00", "2026-10-26T00:00+01:00", [0, 1, 2, 2, 3]),
    ],
)
def test_the_hours_follow_a_change_of_the_clocks_during_sleep(start, end, first_hours):
    hours = layout(start, end, [("lying", -0.01, 420)], BERLIN).hours()
    assert [hour.start.time() for hour in hours[:5]] == list(map(time, first_hours))


@given(st.lists(st.integers(0, 1500), min_size=2, max_size=30, unique=True).map(sorted))
def test_the_hours_add_up_to_the_day_even_one_that_a_journey_made_longer(edges):
    names = ("walking", "sitting", "lying")
    day = plain_day([(names[a % 3], a, b) for a, b in pairwise(edges)])
    for total in day.totals:
        by_hour = sum(hour.seconds.get(total.kind, 0) for hour in day.hours())
        assert by_hour == pytest.approx(total.seconds, abs=0.1)
    assert all(0 <= run.column < run.column + run.width <= COLUMNS for run in day.runs())
