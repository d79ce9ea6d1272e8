from datetime import UTC, datetime, time, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from actiserv_server.dashboard.strips import COLUMNS, Layout
from actiserv_server.days.schemas import Piece, Strip

BERLIN = ZoneInfo("Europe/Berlin")


def layout(start, end, pieces, zone=UTC):
    start, end = map(datetime.fromisoformat, (start, end))
    pieces = [
        Piece(
            start=start + timedelta(minutes=from_min),
            end=start + timedelta(minutes=to_min),
            state="activity",
            activity=activity,
            steps=round(100 * (to_min - from_min)) * (activity == "walking"),
        )
        for activity, from_min, to_min in pieces
    ]
    return Layout(Strip.model_construct(start=start, end=end, pieces=pieces), zone)


def plain_day(pieces):
    return layout("2026-06-01T00:00Z", "2026-06-02T00:00Z", pieces)


def test_a_walk_across_the_hour_is_shared_between_both_and_a_gap_stays_blank():
    day = plain_day([("sitting", 480, 530), ("walking", 530, 560), ("sitting", 720, 780)])
    runs = [(run.kind.name, run.column, f"{run.start:%H:%M}-{run.end:%H:%M}") for run in day.runs()]
    assert runs == [
        ("sitting", 240, "08:00-08:50"),
        ("walking", 265, "08:50-09:20"),
        ("sitting", 360, "12:00-13:00"),
    ]
    assert [(hour.start.hour, hour.steps) for hour in day.hours() if hour.seconds] == [
        (8, 1000),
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
