"""Nothing is dropped or mixed in silence: a recording's files, its batches and other devices."""

import gzip
import json
from datetime import timedelta
from itertools import pairwise

import numpy as np
import pytest

from rig.exports import START, table, walk, zipped
from rig.exports.binary import cwa
from rig.exports.writing import LOCAL, clock, elapsed, since_1970
from rig.motion import motion

WALK = walk(60)[:, :3]
TIME_S = elapsed(WALK)
RUN = motion("running", 60)[:, :3]
STAMPS = clock(WALK, "%Y-%m-%d %H:%M:%S.%L")
CLOCKS = {
    "dates": STAMPS,
    "since 1970": since_1970(WALK, 1000),
    "elapsed": (TIME_S + 500).tolist(),
    "a stamp for ten rows": np.repeat(since_1970(WALK, 1000)[::10], 10).tolist(),
}
HEADER = "time,ax,ay,az"


def said(source):
    return " ".join(source.findings.warnings)


def part(rows, header=HEADER, samples=WALK, times=STAMPS):
    return table(header, [times[row] for row in rows], samples[rows])


def assert_is_the_walk(recording):
    np.testing.assert_allclose(recording.time_s, TIME_S, atol=5e-3)
    np.testing.assert_allclose(recording.samples, WALK, atol=1e-4)


@pytest.mark.parametrize("seed", range(32))
def test_any_cutting_shuffling_and_repeating_gives_the_same_recording(seed, read, monkeypatch):
    rng = np.random.default_rng(seed)
    if seed % 8 > 3:
        monkeypatch.setattr("actiserv_readers.timing.batches._ROWS_IN_MEMORY", 0)
    times = list(CLOCKS.values())[seed % 4]
    cuts = rng.choice(np.arange(10, len(WALK), 10), rng.choice([2, 8, 40, 150]), replace=False)
    batches = [np.arange(*ends) for ends in pairwise([0, *sorted(cuts), len(WALK)])]
    batches += [batches[one] for one in rng.integers(len(batches), size=len(batches) // 3 + 1)]
    batches = [batches[one] for one in rng.permutation(len(batches))]
    count = rng.integers(1, min(7, len(batches)))
    files = {
        f"{rng.bytes(3).hex().replace('acc', '')}.csv": part(
            np.concatenate(batches[one::count]), times=times
        )
        for one in range(count)
    }
    recording, source = read(zipped(files), "a.zip")
    assert_is_the_walk(recording)
    assert "Restarts" not in said(source)
    whole = read(part(range(len(WALK)), times=times))[1]
    assert source.wall_clock().start_s == pytest.approx(whole.wall_clock().start_s, abs=5e-3)


FIRST, SECOND, THIRD = np.split(np.arange(len(WALK)), 3)
FOLDERS = {
    "names that sort another way": {
        "9.csv": part(FIRST),
        "10.csv": part(SECOND),
        "a.txt": part(THIRD),
    },
    "folders by the hour": {
        f"2026/03-17/{hour}/log.csv": part(rows) for hour, rows in enumerate([FIRST, SECOND, THIRD])
    },
    "a header in the first alone": {
        "xaa": part(FIRST),
        "xab": part(SECOND, ""),
        "xac": part(THIRD, ""),
    },
    "other dialects": {
        "1.csv": part(FIRST).replace(",", ";"),
        "2.csv.gz": gzip.compress(part(SECOND).encode("utf-16")),
        "3.csv": table("AZ,AY,AX,Time", WALK[THIRD, ::-1], STAMPS[2000:]),
    },
    "overlaps, a copy and one row": {
        "1.csv": part(range(1500)),
        "1 (copy).csv": part(range(1500)),
        "2.csv": part(range(1000, 2999)),
        "3.csv": part([2999]),
    },
    "a file a second": {f"{one}.csv": part(range(one, one + 50)) for one in range(0, 3000, 50)},
}


@pytest.mark.parametrize("case", FOLDERS)
def test_the_parts_of_a_recording_are_joined_by_their_times(case, read):
    recording, source = read(zipped(FOLDERS[case]), "a.zip")
    assert_is_the_walk(recording)
    assert source.wall_clock().text(0) == LOCAL
    assert f"{len(FOLDERS[case])} files are joined" in said(source)


def test_each_sensor_may_have_its_own_parts(read):
    turns = walk(60)[:, 3:]
    files = {
        f"{sensor}_{number}.csv": part(rows, "time,x,y,z", samples)
        for sensor, samples in {"acc": WALK, "gyro": turns}.items()
        for number, rows in enumerate([FIRST, SECOND, THIRD])
    }
    np.testing.assert_allclose(read(zipped(files), "a.zip")[0].samples, walk(60), atol=1e-4)


def test_a_missing_hour_at_night_is_a_gap_and_no_summer_time(read):
    stamps = [START.replace(hour=1, minute=59, second=40) + timedelta(seconds=s) for s in TIME_S]
    times = [str((at + timedelta(hours=at.hour - 1)).replace(tzinfo=None)) for at in stamps]
    files = {"1.csv": part(FIRST, times=times), "3.csv": part(SECOND, times=times)}
    assert np.diff(read(zipped(files), "a.zip")[0].time_s).max() == pytest.approx(3600.02)


@pytest.mark.parametrize("content", ["", HEADER, "Out of memory", "t,u\n1,2\n2,3\n", "\x89HDF\r\n"])
def test_a_file_that_cannot_be_a_part_is_named(content, read):
    files = {"1.csv": part(FIRST), "2.csv": content.encode("latin-1"), "3.csv": part(THIRD)}
    recording, source = read(zipped(files), "a.zip")
    assert len(recording) == 2000
    assert "Not read: 2.csv" in said(source)


SEVERAL = {
    "two devices": {"a.csv": part(FIRST), "b.csv": part(range(300, 1300), samples=RUN)},
    "bare axes": {"a.csv": part(FIRST, "t,x,y,z"), "b.csv": part(FIRST, "t,x,y,z", RUN)},
    "each from zero": {
        "1.csv": table(HEADER, TIME_S, WALK),
        "2.csv": table(HEADER, TIME_S[:700] + 0.007, RUN[:700]),
    },
    "no times": {
        "1.csv": "rate: 50 Hz\n" + table("x,y,z", WALK),
        "2.csv": "rate: 50 Hz\n" + table("x,y,z", RUN),
    },
    "a study": {"walking/1.csv": part(FIRST), "running/1.csv": part(THIRD, samples=RUN)},
    "a clash far in": {
        "1.csv": part(range(1500)),
        "2.csv": part(range(1500, 1510)),
        "3.csv": part(range(1505, 3000)) + part(FIRST, "", RUN),
    },
    "two loggers": {"1.cwa": cwa(WALK, "plain"), "2.cwa": cwa(RUN, "plain")},
}


@pytest.mark.parametrize("case", SEVERAL)
def test_several_recordings_are_not_taken_for_one(case, refused):
    assert refused(zipped(SEVERAL[case]), "a.zip")[0] == "several_recordings"


@pytest.mark.parametrize("packet", [1, 20])
@pytest.mark.parametrize(
    ("name", "ids"),
    [("device_id", "ab"), ("MAC Address", ["C0:FF", "EE:01"]), ("id", "72"), ("Gerät", "LR")],
)
def test_two_devices_in_a_table_are_read_apart(name, ids, packet, read):
    order = np.argsort(np.tile(np.arange(len(WALK)) // packet, 2), kind="stable")
    columns = np.r_[TIME_S, TIME_S + 0.007], np.repeat(list(ids), len(WALK)), np.r_[WALK, RUN]
    text = table(f"time_s,{name},ax,ay,az", *(column[order] for column in columns))
    recording, source = read(text)
    assert_is_the_walk(recording)
    assert f"other devices in {name}, left out (choose with --device): 3,000" in said(source)
    assert ids[1] not in said(source) or len(ids[1]) == 1
    np.testing.assert_allclose(read(text, device=ids[1])[0].samples, RUN, atol=1e-4)


def test_two_devices_in_a_document_are_not_mixed(read, refused):
    def rows(samples):
        return [dict(zip("txyz", row, strict=True)) for row in np.c_[TIME_S, samples].tolist()]

    both = json.dumps({"left": rows(WALK), "right": rows(RUN)})
    assert refused(both, "a.json")[0] == "several_recordings"
    messages = [
        {
            "deviceId": name,
            "messageId": number,
            "payload": [
                {
                    "name": "totalacceleration",
                    "time": ns,
                    "values": dict(zip("xyz", samples[number], strict=True)),
                }
            ],
        }
        for number, ns in enumerate(since_1970(WALK, 10**9))
        for name, samples in {"one": WALK, "other": RUN}.items()
    ]
    recording, source = read(json.dumps(messages), "a.json")
    assert_is_the_walk(recording)
    assert "other devices" in said(source)


def test_a_second_device_is_noticed_however_far_down(read, refused):
    long = np.tile(WALK, (12, 1))
    text = table("time_s,ax,ay,az,device", elapsed(long), long, "a")
    text += table("", TIME_S + 9000, RUN, "b")
    recording, source = read(text)
    assert (len(recording), "left out (choose with --device): 3,000" in said(source)) == (
        36_000,
        True,
    )
    np.testing.assert_allclose(read(text, device="2")[0].samples, RUN, atol=1e-4)
    assert refused(text, device="c")[0] == "bad_option"


@pytest.mark.parametrize("column", [np.arange(3000) % 4, np.arange(3000) // 20 % 3])
def test_a_column_that_only_cycles_is_no_device(column, read):
    assert_is_the_walk(read(table("time_s,slot,ax,ay,az", TIME_S, column, WALK))[0])


def test_a_batch_may_come_hours_late_in_a_long_file(read, monkeypatch):
    monkeypatch.setattr("actiserv_readers.containers.files._BLOCK_BYTES", 100_000)
    monkeypatch.setattr("actiserv_readers.timing.batches._ROWS_BEHIND", 2_000)
    monkeypatch.setattr("actiserv_readers.timing.batches._ROWS_IN_MEMORY", 4_000)
    long = walk(1200)[:, :3]
    rows = np.r_[:40_000, 41_000:60_000, 40_000:41_000, 100:600]
    recording, source = read(table("time_s,ax,ay,az", elapsed(long)[rows], long[rows]))
    np.testing.assert_allclose(recording.samples, long, atol=1e-4)
    assert "coming again, or hours late: 500." in said(source)


@pytest.mark.parametrize("again_s", [0, 1_773_736_210])
def test_a_dated_clock_that_is_set_back_loses_no_rows(again_s, read):
    times = np.r_[1_773_736_200 + TIME_S[:2000], again_s + TIME_S[:1000]]
    recording, source = read(table(HEADER, times, WALK))
    np.testing.assert_allclose(recording.samples, WALK, atol=1e-4)
    assert "Restarts of the clock, each read as a short gap: 1." in said(source)
