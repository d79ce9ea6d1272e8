from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from rig.exports import table, walk, zipped
from rig.exports.phones import phyphox_events, phyphox_table, phyphox_zip
from rig.exports.writing import clock, elapsed

WALK = walk(12)
TIME_S = elapsed(WALK)
BERLIN = ZoneInfo("Europe/Berlin")


def timed(times, samples=WALK, name="time_s"):
    return table(f"{name},ax,ay,az", times, samples[:, :3])


def said(source):
    return " ".join(source.findings.warnings)


def assert_is_the_walk(recording, *, atol_s=1e-5):
    np.testing.assert_allclose(recording.time_s, TIME_S, atol=atol_s)
    np.testing.assert_allclose(recording.samples[:, :3], WALK[:, :3], atol=1e-4)


@pytest.mark.parametrize("per_second", [1, 10**3, 10**6, 10**9])
@pytest.mark.parametrize("zero_s", [0, 81_234, 1_773_736_200])
def test_the_unit_of_time_follows_from_its_size_and_steps(per_second, zero_s, read):
    assert_is_the_walk(read(timed((zero_s + TIME_S) * per_second, name="t"))[0])


def test_with_no_time_only_a_rate_helps(read, refused):
    for text in (table("ax,ay,az", WALK[:, :3]), timed(np.arange(len(WALK)), name="sample")):
        code, message = refused(text)
        assert (code, "--rate" in message) == ("no_time", True)
        assert_is_the_walk(read(text, rate_hz=50)[0])


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        (np.r_[:100, 101, 100, 102:600], "mended by sorting"),
        (np.r_[:100, 150:200, 100:150, 200:600], "mended by sorting"),
        (np.r_[:100, 99, 99, 100:600], "duplicates"),
        (np.arange(600).repeat(3), "repeated values"),
        (np.arange(600)[::-1], ""),
    ],
)
def test_rows_out_of_order_or_twice_give_the_clean_recording(rows, warning, read):
    recording, source = read(timed(TIME_S[rows], WALK[rows]))
    assert_is_the_walk(recording, atol_s=0.021)
    assert warning in said(source)


def test_an_app_that_repeats_its_last_reading_has_the_rate_of_the_new_ones(read):
    recording, source = read(timed(np.arange(2400) / 200, WALK.repeat(4, axis=0)))
    assert_is_the_walk(recording)
    assert "only 50 new readings" in said(source)


def test_a_coarse_sensor_at_rest_keeps_its_rate(read):
    resting = (np.random.default_rng(0).normal([0, 0, 9.8], 0.03, (600, 3))).round(1)
    assert read(timed(TIME_S, resting))[0].rate_hz == pytest.approx(50)


@pytest.mark.parametrize("tick_s", [0.1, 1.0])
def test_rounded_times_are_spread_again(tick_s, read):
    recording, source = read(timed(np.floor((TIME_S + 0.641) / tick_s) * tick_s))
    assert_is_the_walk(recording, atol_s=0.01)
    assert "rounded" in said(source)


def test_milliseconds_are_enough_for_a_faster_sensor(read):
    recording, _ = read(timed(np.arange(600) * 1000 // 1600, name="time (ms)"))
    assert recording.rate_hz == pytest.approx(1600, rel=0.01)
    assert (np.diff(recording.time_s) > 0).all()


def test_a_spreadsheet_that_kept_only_the_minutes_still_gives_the_rate(read):
    long = walk(200)
    recording, _ = read(timed(clock(long, "%m/%d/%Y %H:%M"), long, name="Timestamp"))
    np.testing.assert_allclose(recording.time_s, elapsed(long), atol=0.05)


@pytest.mark.parametrize("stray", [0.0, 9e9, np.nan])
@pytest.mark.parametrize("row", [0, 1, 300, 599])
def test_one_wrong_time_costs_one_row(stray, row, read):
    times = 1_773_736_200 + TIME_S
    times[row] = stray
    recording, source = read(timed(times))
    assert (len(recording), recording.time_s[-1]) == (599, pytest.approx(11.97, abs=0.02))
    assert "time: 1." in said(source)


def test_a_pause_stays_and_a_restart_becomes_a_short_gap(read):
    paused, _ = read(timed(np.where(TIME_S < 8, TIME_S, TIME_S + 600)))
    restarted, source = read(timed(TIME_S % 8))
    assert np.diff(paused.time_s).max() == pytest.approx(600.02)
    assert np.diff(restarted.time_s).max() == pytest.approx(2)
    assert paused.duration_s == pytest.approx(restarted.duration_s) == pytest.approx(11.96)
    assert "Restarts" in said(source)


def test_a_pause_in_phyphox_is_found_in_its_log(read):
    files = phyphox_zip(WALK) | {"meta/time.csv": phyphox_events({0: 0, 5.01: 48.01})}
    recording, source = read(zipped(files), "a.zip")
    np.testing.assert_allclose(recording.time_s, TIME_S + 43 * (TIME_S > 5.01), atol=1e-5)
    assert source.wall_clock().text(recording.time_s[-1]) == "2026-03-17T09:30:54.980+01:00"


def test_a_gyroscope_on_its_own_clock_is_aligned(read):
    def turning(time_s):
        return np.sin(time_s[:, None] + np.arange(3))

    own_s = np.arange(-0.19, 12.2, 1 / 83)
    files = {
        "Accelerometer.csv": phyphox_table(WALK, "Acceleration %x (m/s^2)", WALK[:, :3]),
        "Gyroscope.csv": table("Time (s),X (rad/s),Y (rad/s),Z (rad/s)", own_s, turning(own_s)),
    }
    recording, _ = read(zipped(files), "a.zip")
    assert_is_the_walk(recording)
    np.testing.assert_allclose(recording.samples[:, 3:], turning(TIME_S), atol=1e-3)


def local_times(start, layout="%Y-%m-%d %H:%M:%S.%f"):
    moments = (start + timedelta(seconds=time_s) for time_s in TIME_S)
    return [moment.astimezone(BERLIN).strftime(layout) for moment in moments]


def test_a_time_of_day_runs_on_past_midnight(read):
    times = local_times(datetime(2026, 1, 5, 22, 59, 55, tzinfo=UTC), "%H:%M:%S.%f")
    assert_is_the_walk(read(timed(times, name="time"))[0])


@pytest.mark.parametrize(
    ("change", "before", "after"),
    [
        (datetime(2026, 3, 29, 1, tzinfo=UTC), "01:59:55.000+01:00", "03:00:05.000+02:00"),
        (datetime(2026, 10, 25, 1, tzinfo=UTC), "02:59:55.000+02:00", "02:00:05.000+01:00"),
    ],
)
@pytest.mark.parametrize("written", ["local", "local, zone given", "offsets", "since 1970"])
def test_summer_time_moves_the_clock_and_not_the_samples(change, before, after, written, read):
    start = change - timedelta(seconds=5)
    times = {
        "offsets": local_times(start, "%Y-%m-%dT%H:%M:%S.%f%z"),
        "since 1970": start.timestamp() + TIME_S,
    }.get(written, local_times(start))
    zone = None if written in ("local", "offsets") else "Europe/Berlin"
    recording, source = read(timed(times, name="time"), timezone=zone)
    assert_is_the_walk(recording)
    shown = slice(12 if written == "local" else None)
    assert source.wall_clock().text(0)[11:] == before[shown]
    assert source.wall_clock().text(10)[11:] == after[shown]
    assert ("--timezone" in said(source)) == (written == "local")


def test_a_file_of_many_blocks_loses_and_repeats_nothing(read, monkeypatch):
    monkeypatch.setattr("actiserv_readers.containers.files._BLOCK_BYTES", 50_001)
    long = walk(500)
    text = table("time,ax,ay,az,gx,gy,gz", clock(long, "%d.%m.%Y %H:%M:%S.%L"), long)
    lines = text.splitlines(keepends=True)
    lines.insert(20_000, lines[0])
    lines[21_001] = lines[21_001][:30] + "\n"
    recording, source = read("".join(lines))
    np.testing.assert_allclose(recording.time_s, np.delete(elapsed(long), 20_999), atol=1e-5)
    np.testing.assert_allclose(recording.samples, np.delete(long, 20_999, axis=0), atol=1e-4)
    assert "missing or impossible, and left out: 1." in said(source)
