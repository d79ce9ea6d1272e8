"""One walk, with its times and values as home-made apps write them."""

import json

import numpy as np
import pytest

from actiserv import InputError
from actiserv_readers.survey import Survey
from rig.exports import START, table, walk, zipped
from rig.exports.loggers import actigraph_title
from rig.exports.writing import LOCAL, UTC, ZONED, G, clock, elapsed, gravity, linear, xyz
from rig.motion import motion

BOTH = walk(12)
WALK, TURNS = BOTH[:, :3], BOTH[:, 3:]
TIME_S = elapsed(WALK)
MS = np.rint(TIME_S * 1000).astype(int)
START_S = int(START.timestamp())
HEADER = "time,ax,ay,az"


def said(source):
    return " ".join(source.findings.warnings)


def dated(layout, header=HEADER):
    return table(header, clock(WALK, layout), WALK)


def actigraph(pattern, layout):
    title = actigraph_title().replace("dd/MM/yyyy", pattern)
    return title.replace("17/03/2026", START.strftime(layout)) + table("", WALK / G)


def packets(make, size=5):
    return [make(int(MS[row]), WALK[row : row + size].tolist()) for row in range(0, 600, size)]


def named(rows):
    return [dict(zip("xyz", row, strict=True)) for row in rows]


def tagged(header, tags, lead_ms=0, delimiter=","):
    order = np.argsort(np.tile(np.arange(600), 3), kind="stable")
    columns = np.r_[MS, MS + lead_ms, MS], np.repeat(tags, 600), np.r_[WALK, TURNS, WALK * 4]
    return table(header, *(column[order] for column in columns), delimiter=delimiter)


STEPS_MS = np.r_[0, np.diff(MS)]
TIMES = {
    "steps": (table("ax,ay,az,dt", WALK, STEPS_MS), None),
    "steps in seconds": (table("Delta Time (s),ax,ay,az", STEPS_MS / 1000, WALK), None),
    "steps called time": (table(HEADER, ["20"] * 600, WALK), None),
    "steps under remarks": (
        "# Started @Tue Mar 17 09:30:00 GMT+01:00 2026\n# X Y Z ms_since_last\n\n# gain 1 2 3\n"
        "# units are: m/s2\n" + table("", WALK, ["20"] * 600, delimiter=" ") + "# The end\n",
        ZONED,
    ),
    "zone in brackets": (dated("%Y-%m-%dT%H:%M:%S.%L+01:00[Europe/Berlin]"), ZONED),
    "zone alone": (dated("%Y-%m-%d %H:%M:%S.%L [Europe/Berlin]"), ZONED),
    "zone in words": (dated("%a %b %d %Y %H:%M:%S.%L GMT+0100 (Central European Time)"), ZONED),
    "zone in letters": (dated("%Y-%m-%d %H:%M:%S.%L CET"), ZONED),
    "offset in brackets": (dated("%Y-%m-%d %H:%M:%S.%L (UTC+01:00)"), ZONED),
    "zone in the header": (dated("%Y-%m-%d %H:%M:%S.%L", "time (UTC+1),ax,ay,az"), ZONED),
    "format in the header": (dated("%y-%m-%d %H:%M:%S.%L", "time (yy-MM-dd),ax,ay,az"), LOCAL),
    "year first": (actigraph("yy/MM/dd", "%y/%m/%d"), LOCAL),
    "year first, with points": (actigraph("yy.MM.dd", "%y.%m.%d"), LOCAL),
    "year and month's name": (actigraph("yy-MMM-dd", "%y-%b-%d"), LOCAL),
    "month's name": (actigraph("dd-MMM-yy", "%d-%b-%y"), LOCAL),
    "month's name first": (actigraph("MMM-dd-yyyy", "%b-%d-%Y"), LOCAL),
    "spaces in the date": (actigraph("d. M. yyyy", "%d. %m. %Y"), LOCAL),
    "start and rate as rows": (
        f"{START_S}.0," * 2 + f"{START_S}.0\n50,50,50\n" + table("", WALK),
        UTC,
    ),
    "start and rate alone": (f"{START_S}\n50.0\n" + table("", WALK), UTC),
    "start as a date": ("2026-03-17 09:30:00," * 3 + "\n50,50,50,\n" + table("", WALK, ""), LOCAL),
    "start and rate by name": (
        "start_time,2026-03-17T09:30:00+01:00\nsample_rate,50\n" + table("x,y,z", WALK),
        ZONED,
    ),
    "start and rate in JSON": (
        json.dumps({"startTime": START_S * 1000, "sampleRateHz": 50, "samples": WALK.tolist()}),
        UTC,
    ),
    "nested packets": (
        json.dumps({"Body": {"Acc": packets(lambda ms, rows: {"ts": ms, "Array": named(rows)})}}),
        None,
    ),
    "packets of lists, one a line": (
        "\n".join(packets(lambda ms, rows: json.dumps({"time_ms": ms, "samples": rows}), 100)),
        None,
    ),
    "packets of axes": (
        json.dumps(packets(lambda ms, rows: {"t": ms, **named([zip(*rows, strict=True)])[0]})),
        None,
    ),
    "packets side by side": (
        table(
            "time," + ",".join(xyz(f"acc_%x{n}") for n in range(4)), MS[::4], WALK.reshape(-1, 12)
        ),
        None,
    ),
    "packets stamped once": (
        table(HEADER, [ms * (not ms % 1000) or "" if ms else 0 for ms in MS], WALK),
        None,
    ),
    "a first record about the device": (
        json.dumps(
            [
                {"model": "x", "version": 2},
                *({"t": t} | row for t, row in zip(TIME_S, named(WALK), strict=True)),
            ]
        ),
        None,
    ),
    "seconds and their fraction": (
        table("sec,nanosec,ax,ay,az", START_S + MS // 1000, MS % 1000 * 10**6, WALK),
        UTC,
    ),
    "start and rate under a title": (
        "Wrist\n\n1.7737362E9;1.7737362E9\n;;\n50,0;50,0\n"
        + table("", WALK, delimiter=";", decimal=","),
        UTC,
    ),
    "line breaks in quotes": (
        table(
            '"time\n(s)",note,"ax\n(m/s2)",ay,az', TIME_S, ['"up,\nand 2, 3"', "", ""] * 200, WALK
        ),
        None,
    ),
    "time last": (table("", WALK, START_S + TIME_S), UTC),
    "a counter first": (table("", np.arange(600), MS, WALK), None),
    "a counter that wraps": (table("", MS, np.arange(600) % 16, WALK, "1"), None),
    "a second clock": (table("", START_S * 1000 + MS, TIME_S, WALK), UTC),
    "a status": (table("", MS + 10**8, np.arange(600) // 250 + 1, "7", WALK), None),
}


@pytest.mark.parametrize("case", TIMES)
def test_time_is_read_however_it_is_written(case, read):
    text, start = TIMES[case]
    recording, source = read(text)
    np.testing.assert_allclose(recording.time_s, TIME_S, atol=1e-3)
    np.testing.assert_allclose(recording.samples, WALK, atol=1e-3)
    assert source.wall_clock().text(0) == start


@pytest.mark.parametrize(
    "text",
    [
        tagged("", ["ACC", "GYR", "MAG"], lead_ms=7_000_000, delimiter="\t"),
        tagged("", ["A", "G", "M"]),
        tagged("ms,kind,x,y,z", ["TYPE_ACCELEROMETER", "TYPE_GYROSCOPE", "TYPE_MAGNETIC_FIELD"]),
        tagged("ms,type,v0,v1,v2", ["1", "4", "2"]),
    ],
    ids=["own origins", "letters", "names", "numbers"],
)
def test_tagged_rows_are_sorted_by_sensor_and_the_others_counted(text, read):
    recording, source = read(text)
    np.testing.assert_allclose(recording.samples, BOTH, atol=1e-4)
    assert "other than motion, left out: 600." in said(source)


def test_numbered_sensors_side_by_side_are_no_packet(read):
    header = f"time_s,{xyz('acc1_%x')},{xyz('acc2_%x')}"
    recording, source = read(table(header, TIME_S, WALK, motion("running", 12)[:, :3]))
    np.testing.assert_allclose(recording.samples, WALK, atol=1e-4)
    assert "Choose with --columns" in said(source)


@pytest.mark.parametrize("slow", [slice(0, 1500), slice(700, 2200), slice(1500, 3000)])
@pytest.mark.parametrize("every", [6, 10, 25, 100])
def test_a_part_under_10_hz_is_a_gap(slow, every, read):
    long, kept = walk(60), np.ones(3000, bool)
    kept[slow] = np.arange(1500) % every == 0
    recording, source = read(table("time_s,ax,ay,az", elapsed(long)[kept], long[kept, :3]))
    assert recording.duration_s == pytest.approx(30, abs=0.7)
    assert recording.rate_hz == pytest.approx(50, rel=0.03)
    assert "the rate falls to about" in said(source)


def test_a_sensor_that_wavers_about_10_hz_is_left_whole(read):
    times = np.random.default_rng(0).uniform(0.06, 0.14, 600).cumsum()
    assert len(read(table("time_s,ax,ay,az", times, WALK))[0]) == 600


@pytest.mark.parametrize(("idle_s", "is_gap"), [(50, False), (70, True)])
@pytest.mark.parametrize("place", [0, 36_000, 36_600])
def test_one_reading_for_long_is_a_gap(place, idle_s, is_gap, read, monkeypatch):
    monkeypatch.setattr("actiserv_readers.containers.files._BLOCK_BYTES", 9_000)
    long = np.tile(WALK / G, (61, 1))
    samples = np.insert(long, place, np.tile([0.0, 0.0, 1.0], (50 * idle_s, 1)), axis=0)
    lines = (
        f"{row / 50},{x:.4f},{y:.4f},{z:.4f}\n" for row, (x, y, z) in enumerate(samples.tolist())
    )
    recording, source = read(f"{HEADER}\n{''.join(lines)}")
    assert len(recording) == (len(long) + 1 if is_gap else len(samples))
    assert ("idle" in said(source)) == is_gap


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("filler", ["0,0,0", "5,5,5", ",,"])
def test_units_are_judged_on_real_samples_however_late_they_begin(filler, packed, read):
    lines = "".join(f"{row / 50 - 2000:.2f},{filler}\n" for row in range(100_000))
    text = f"t,x,y,z\n{lines}{table('', TIME_S, WALK / G)}"
    recording, _ = read(zipped({"a.csv": text}) if packed else text)
    assert recording.gravity
    np.testing.assert_allclose(recording.samples[-600:], WALK, atol=1e-3)
    assert len(recording) <= 601


def test_decimal_commas_may_begin_after_plain_zeros(read):
    zeros = "".join(f"{ms};0;0;0\n" for ms in range(-20_000, 0, 20))
    rows = table("", MS, WALK, delimiter=";", decimal=",", number=".3f")
    np.testing.assert_allclose(read(f"ms;ax;ay;az\n{zeros}{rows}")[0].samples, WALK, atol=1e-3)


POSES = np.r_[motion("sitting", 6)[:, :3], WALK[:300]]


@pytest.mark.parametrize(
    ("per_g", "zero"),
    [(64, 0), (100, 0), (256 * G, 0), (1000 * G, 0), (64, 128), (256, 512), (4096, 32_768)],
)
def test_counts_give_their_size_and_offset_away(per_g, zero, read):
    recording, source = read(
        table("t,x,y,z", TIME_S, np.rint(POSES / G * per_g + zero).astype(int))
    )
    np.testing.assert_allclose(recording.samples, POSES, atol=0.6 * G / per_g)
    assert ("--zero" in said(source)) == bool(zero)


def test_an_odd_offset_is_named_and_can_be_given(read, refused):
    text = table("t,x,y,z", TIME_S, np.rint(POSES / G * 68 + 338).astype(int))
    assert "offset" in refused(text)[1]
    np.testing.assert_allclose(read(text, zero=338, units="68")[0].samples, POSES, atol=0.08)


@pytest.mark.parametrize(
    ("scales", "options"),
    [
        ([256, 1024], {}),
        ([256, 1024], {"units": "256 per m/s2", "gyro_units": "1024"}),
        ([16_384 / G, np.degrees(131)], {"gyro_units": "131 per deg/s"}),
    ],
)
def test_rotation_in_counts_is_read_where_their_size_is_known(scales, options, read):
    counts = np.rint(BOTH * np.repeat(scales, 3)).astype(int)
    recording, _ = read(table("ax,ay,az,gx,gy,gz", counts), rate_hz=50, **options)
    np.testing.assert_allclose(recording.samples, BOTH, atol=0.003)


RUN = motion("running", 12)
SPRINT = gravity(RUN) + 3 * linear(RUN) + [0, 22, 0]


@pytest.mark.parametrize(
    ("names", "unit"),
    [("acc %x (m/s2)", 1), ("acc %x (g)", G), ("a%x", 1), ("%x", 1), ("%X (m/s^2)", 1)],
)
def test_a_sprint_is_no_strange_unit(names, unit, read):
    recording, _ = read(table(f"Time (s),{xyz(names)}", TIME_S, SPRINT / unit))
    assert recording.gravity
    np.testing.assert_allclose(recording.samples, SPRINT, atol=1e-3)


def test_a_rest_before_a_sprint_tells_its_unit(read):
    samples = np.r_[motion("sitting", 6)[:, :3], SPRINT]
    recording, _ = read(table("t,x,y,z", elapsed(samples), samples / G))
    np.testing.assert_allclose(recording.samples, samples, atol=1e-3)


@pytest.mark.parametrize("with_gravity", [False, True])
def test_a_swing_that_pulls_like_gravity_does_not_overrule_a_known_app(with_gravity, read):
    swing = 2.5 * linear(RUN) + [9.5, 0, 0]
    header = "time,seconds_elapsed,z,y,x"
    ns = [START_S * 10**9 + int(ms) * 10**6 for ms in MS]
    files = {"Accelerometer.csv": table(header, ns, TIME_S, swing[:, ::-1])}
    if with_gravity:
        files["Gravity.csv"] = table(header, ns, TIME_S, gravity(RUN)[:, ::-1] + TURNS / 999)
    recording, _ = read(zipped(files), "a.zip")
    assert recording.gravity == with_gravity
    np.testing.assert_allclose(recording.samples, swing + with_gravity * gravity(RUN), atol=0.01)


SIT = motion("sitting", 12)
APPLE = {
    "snake case": (f"t,{xyz('gravity_%x')},{xyz('user_acc_%x')}", -gravity(SIT), -linear(SIT)),
    "other words": (f"t,{xyz('grav%X')},{xyz('linearAcc%X')}", -gravity(SIT), -linear(SIT)),
    "a pose": (f"t,{xyz('acc%X')},Orientation", -SIT[:, :3], "Face Up"),
    "a model": (f"t,{xyz('acc%X')},model", -SIT[:, :3], "iPhone14"),
}


@pytest.mark.parametrize("case", APPLE)
def test_an_iphone_gives_itself_away(case, read):
    header, *columns = APPLE[case]
    in_g = (column if isinstance(column, str) else column / G for column in columns)
    np.testing.assert_allclose(read(table(header, TIME_S, *in_g))[0].samples, SIT[:, :3], atol=1e-3)


def test_apples_names_in_androids_unit_keep_androids_sign(read):
    header = f"t,{xyz('gravity_%x')},{xyz('user_acc_%x')}"
    recording, _ = read(table(header, TIME_S, gravity(SIT), linear(SIT)))
    np.testing.assert_allclose(recording.samples, SIT[:, :3], atol=1e-3)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Timestamp;Acc X;Acc Y;Acc Z", "a header but no samples"),
        (actigraph_title() + xyz("Accelerometer %X") + "\r\n\r\n", "a header but no samples"),
        (table(HEADER, TIME_S, "", "", ""), "x, y and z have no values"),
        (table(HEADER, TIME_S, "NaN", "NaN", "NaN"), "x, y and z have no values"),
        (table(HEADER, TIME_S, WALK[:, 0], "", ""), "y and z have no values"),
        (table("", MS, "2", WALK[:, :2], ""), "the z axis has no values"),
        (table(HEADER, TIME_S[:1], WALK[:1]), "only one sample"),
        (b"0       " + b"X".ljust(160) + b"17.03.2609.30.00", "an EDF file"),
        (b"\x0e\x10\x43\x08\x78\x06\x09\x00.FIT\x96\x85", "a FIT file"),
        (b'<?xml version="1.0"?>\n<gpx version="1.1">', "a GPX track"),
        (zipped({"ride.fit": b"\x0c\x10\x43\x08\x78\x06\x09\x00.FIT"}), "a FIT file"),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_a_refusal_names_the_real_cause(content, cause, refused):
    assert cause in refused(content)[1]


@pytest.mark.parametrize(
    ("samples", "cause"),
    [
        (WALK[::10].repeat(10, axis=0), "repeated values are left out"),
        (WALK[:1].repeat(4000, axis=0), "idle"),
    ],
    ids=["slow", "short"],
)
def test_a_refusal_says_what_was_left_out_before_it(samples, cause, read):
    recording, source = read(table(HEADER, elapsed(samples), samples))
    with pytest.raises(InputError, match=cause):
        list(Survey(source.findings).watch([recording], name="a.csv"))
    with pytest.raises(InputError, match=cause):
        source.require_usable(recording)
