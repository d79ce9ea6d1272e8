from dataclasses import replace
from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from actiserv import InputError, Model, Recording
from actiserv_core.day import idling, packing
from actiserv_core.day.days import Rules, days_in
from actiserv_core.day.measures import measure
from actiserv_core.day.track import joined, merged, pooled
from actiserv_core.day.tracking import classify_and_measure
from actiserv_core.signal.grid import GRAVITY_MS2
from rig.days import track_from, windows_of
from rig.motion import motion

BERLIN = ZoneInfo("Europe/Berlin")
NOON = datetime(2026, 6, 1, 12, tzinfo=UTC)


def totals(track, rules=None, **options):
    return {day.date: day.totals for day in days_in(track, rules or Rules(), **options)}


def one_day(*plan, rules=None):
    [day] = totals(track_from(windows_of(NOON, *plan)), rules).values()
    return day


def of_samples(samples):
    recording = Recording.from_samples(samples[:, :3], rate_hz=50)
    track = classify_and_measure(Model.starter("accel"), [recording]).track("file", 0)
    [day] = totals(track).values()
    return day


def test_a_window_is_measured_by_its_newer_half():
    counts = np.zeros((1, 128, 3), np.int16)
    counts[0, 64:, 2] = [2410, 2810] * 32
    assert measure(counts).tolist() == [[0, 0, 2610, 200, 150, 200]]
    assert measure(np.full((1, 128, 3), -32768, np.int16)).tolist() == [
        [-32768, -32768, -32768, 0, 54245, 0]
    ]


def test_only_so_much_idle_time_is_filled_in(monkeypatch):
    monkeypatch.setattr(idling, "MOST_FILLED_HOPS", 2000)
    track = track_from(windows_of(NOON, *[("sitting", 8), ("gap", 16)] * 5))
    assert len(idling.with_idle_time(track)) == len(track) + 2 * 750
    assert not len(idling.with_idle_time(track[:0]))


def test_a_commute_counts_whole_although_the_bus_stops_and_its_name_has_changed():
    plan = [("running", 8), ("sitting", 1), ("running", 7), ("sitting", 8)]
    track = track_from(windows_of(NOON, *plan))
    bus = track.answers[-1]._replace(activity="vehicle")
    track = replace(track, answers=(*track.answers[:-1], bus))
    [day] = totals(track, Rules(renamed={"vehicle": "bus"})).values()
    assert (day["minutes"], day["bouts"]) == ({"bus": 16, "sitting": 8}, {"bus": 1, "sitting": 1})


def test_a_day_that_can_be_checked_by_hand():
    day = one_day(
        *[("sitting", 32), ("walking", 16), ("strange", 8), ("gap", 8), ("walking", 16)],
        *[("running", 8), ("gap", 1), ("table", 192)],
    )
    expected = {"recorded_min": 272, "worn_min": 80, "unknown_min": 8, "mvpa_min": 40}
    expected |= {"inactive_min": 32, "light_min": 8, "moderate_min": 32, "vigorous_min": 8}
    assert {name: day[name] for name in expected} == pytest.approx(expected, abs=0.2)
    minutes = {"sitting": 32, "walking": 32, "running": 8}
    assert day["minutes"] == pytest.approx(minutes, abs=0.2)
    assert day["bouts"] == {"sitting": 1, "walking": 2, "running": 1}
    assert (day["steps"], day["valid"]) == (2 * 1500 + 4 * 375, False)
    assert day["enmo_mg"] == pytest.approx((32 * 10 + 32 * 150 + 8 * 60 + 8 * 600) / 80, abs=1)
    assert day["cadence_spm"] == pytest.approx(4500 / 40, abs=1)
    assert day["peak30_spm"] == pytest.approx((8 * 187.5 + 22 * 93.75) / 30, abs=1)


def test_the_rules_are_the_users():
    rules = Rules((5, 200, 700), 0.5, {"running": "walking", "sitting": None})
    day = one_day(("sitting", 16), ("walking", 8), ("running", 8), rules=rules)
    assert (day["valid"], day["bouts"], day["unknown_min"]) == (True, {"walking": 1}, 16)
    assert (day["light_min"], day["mvpa_min"]) == pytest.approx((24, 8), abs=0.1)
    for wrong in ({"intensity_mg": (100, 40, 400)}, {"valid_day_h": 25}):
        with pytest.raises(InputError):
            Rules(**wrong)


@pytest.mark.parametrize(
    ("still", "unworn_min"),
    [
        ([("table", 59)], 0),
        ([("table", 61)], 61),
        ([("table", 40), ("walking", 0.1), ("table", 40)], 0),
        ([("table", 40), ("gap", 4), ("table", 40)], 80),
        ([("table", 40), ("gap", 6), ("table", 40)], 0),
    ],
)
def test_an_hour_without_a_stir_is_unworn(still, unworn_min):
    day = one_day(("walking", 5), *still, ("walking", 5))
    assert day["recorded_min"] - day["worn_min"] == pytest.approx(unworn_min, abs=0.4)


def test_stillness_is_judged_across_midnight():
    late = datetime(2026, 6, 1, 23, 20, tzinfo=UTC)
    days = totals(track_from(windows_of(late, ("table", 80)))).values()
    assert [(day["worn_min"], day["minutes"], day["enmo_mg"]) for day in days] == [
        (0, {}, None)
    ] * 2


@pytest.mark.parametrize(("month", "day", "hours"), [(3, 29, 23), (10, 25, 25), (6, 1, 24)])
def test_a_local_day_is_as_long_as_the_clocks_make_it(month, day, hours):
    start = datetime(2026, month, day, tzinfo=UTC).timestamp() - 6 * 3600
    track = track_from(windows_of(datetime.fromtimestamp(start, UTC), ("sitting", 40 * 60)))
    days = totals(track, zone=BERLIN)
    assert days[date(2026, month, day)]["recorded_min"] == pytest.approx(60 * hours, abs=0.03)
    assert sum(one["recorded_min"] for one in days.values()) == pytest.approx(2400, abs=0.03)


def test_a_traveller_who_meets_a_date_again_has_it_once():
    tokyo = track_from(windows_of(NOON.replace(hour=14), ("sitting", 120)), 9 * 60)
    hawaii = track_from(windows_of(NOON.replace(hour=23), ("walking", 32)), -10 * 60)
    days = totals(joined([tokyo, hawaii]))
    assert days[date(2026, 6, 1)]["minutes"] == pytest.approx({"sitting": 60, "walking": 32}, 1e-3)
    assert days[date(2026, 6, 2)]["minutes"] == pytest.approx({"sitting": 60}, 1e-3)


def test_enmo_is_the_textbooks_and_survives_a_sensor_that_is_out():
    rng = np.random.default_rng(0)
    poses = np.concatenate([np.eye(3), -np.eye(3), rng.normal(size=(6, 3))])
    poses *= GRAVITY_MS2 / np.linalg.norm(poses, axis=1, keepdims=True)
    still = np.repeat(poses, 1024, axis=0) + rng.normal(0, 0.03, (12 * 1024, 3))
    true = np.concatenate([still, motion("walking", 200)[:, :3]])
    wrong = true * [1.03, 1.05, 0.98] + [0.3, 0.4, -0.3]

    def textbook_mg(samples):
        return 1000 * np.maximum(np.linalg.norm(samples, axis=1) / GRAVITY_MS2 - 1, 0).mean()

    assert textbook_mg(wrong) > 1.5 * textbook_mg(true)
    assert of_samples(true)["enmo_mg"] == pytest.approx(textbook_mg(true), rel=0.03)
    assert of_samples(wrong)["enmo_mg"] == pytest.approx(textbook_mg(true), rel=0.08)


def test_a_noisy_phone_on_a_table_is_not_sitting():
    table = np.random.default_rng(0).normal([0, 0, 10.0], 0.1, (65 * 3000, 3))
    day = of_samples(table)
    assert (day["worn_min"], day["minutes"], day["steps"]) == (0, {}, 0)


def varied(count, seed=0):
    windows = windows_of(NOON, ("walking", count * 1.28 / 60))
    windows[:, 1:] = np.random.default_rng(seed).integers(
        [0, 0, 0, 0, -3000, -3000, -3000, 0, 0, 0],
        [3, 2, 32769, 5, 3000, 3000, 3000, 200, 900, 90],
        (count, 10),
    )
    return track_from(windows, 60)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.integers(0, 39), st.integers(1, 20)), max_size=8))
def test_repeats_overlaps_and_order_change_no_byte(pieces):
    whole, stored = varied(40), joined([])
    for first, length in [*pieces, (21, 19), (0, 21), *pieces]:
        [(number, block)] = packing.blocks_of(merged(stored, whole[first : first + length]))
        stored = packing.unpack(number, packing.pack(block))
    assert packing.pack(stored) == packing.pack(pooled(whole))


def test_a_file_outranks_a_push_whichever_came_first():
    file = track_from(windows_of(NOON, ("walking", 8)), source="file")
    push = track_from(windows_of(NOON, ("sitting", 16)), source="push")
    for first, second in ((file, push), (push, file)):
        [day] = totals(merged(pooled(first), second)).values()
        assert day["minutes"] == {"sitting": 8, "walking": 8}


def test_blocks_give_back_what_was_packed():
    track = varied(6000)
    track = track[track.rows["hop"] % 7 > 0]
    back = joined([packing.unpack(n, packing.pack(block)) for n, block in packing.blocks_of(track)])
    names = [one.each([answer.activity for answer in one.answers]) for one in (track, back)]
    np.testing.assert_array_equal(*names)
    back.rows["answer"] = track.rows["answer"]
    np.testing.assert_array_equal(back.rows, track.rows)
