"""Which columns are read, in which units and sign, and which files are refused."""

import sys

import numpy as np
import pytest

import actiserv
from rig.exports import table, walk, zipped
from rig.exports.loggers import actigraph_title, geneactiv_title
from rig.exports.sensor_logger import export
from rig.exports.writing import G, clock, elapsed, linear, workbook, xyz
from rig.motion import motion

WALK = walk()
TIME_S = elapsed(WALK)


def said(source):
    return " ".join(source.findings.warnings)


@pytest.mark.parametrize("per_g", [G, 1, 1000, 256, 16_384])
@pytest.mark.parametrize("activity", ["sitting", "running"])
def test_gravity_gives_an_unnamed_unit_away(per_g, activity, read):
    samples = motion(activity, 8)[:, :3]
    recording, source = read(table("t,x,y,z", TIME_S, samples / G * per_g))
    np.testing.assert_allclose(recording.samples, samples, atol=1e-3)
    assert recording.gravity
    assert "--units" in said(source)


@pytest.mark.parametrize("median_ms2", [0.05, 1.0, 9.81])
def test_motion_without_gravity_is_known_whatever_its_magnitude(median_ms2, read):
    own = WALK[:, :3] - WALK[:, :3].mean(axis=0)
    own *= median_ms2 / np.median(np.linalg.norm(own, axis=1))
    recording, source = read(table("t,x,y,z", TIME_S, own))
    np.testing.assert_allclose(recording.samples, own, atol=1e-4)
    assert recording.sensors == "linear"
    assert "still" in said(source)
    assert "--gravity" in said(source)


def test_values_overrule_a_false_unit_and_an_option_overrules_both(read):
    text = table(f"time,{xyz('acc %x (m/s2)')}", TIME_S, WALK[:, :3] / G)
    recording, source = read(text)
    np.testing.assert_allclose(recording.samples, WALK[:, :3], atol=1e-3)
    assert "suggests m/s2" in said(source)
    told, _ = read(text, units="m/s2", gravity=False, sign="apple")
    np.testing.assert_allclose(told.samples, -WALK[:, :3] / G, atol=1e-3)
    assert not told.gravity


@pytest.mark.parametrize("header", ["t,a1,a2,a3,g1,g2,g3", "0,1,2,3,4,5,6", "Zeit,u,v,w,p,q,r"])
def test_axes_under_other_names_are_read_by_position_with_a_warning(header, read):
    recording, source = read(table(header, TIME_S, WALK))
    np.testing.assert_allclose(recording.samples, WALK, atol=1e-4)
    assert "--columns" in said(source)


def test_a_gyroscope_in_raw_counts_is_left_out(read):
    counts = np.rint(np.c_[WALK[:, :3] / G * 16_384, np.degrees(WALK[:, 3:]) * 131]).astype(int)
    recording, source = read(table("t,ax,ay,az,gx,gy,gz", TIME_S, counts))
    np.testing.assert_allclose(recording.samples, WALK[:, :3], atol=1e-3)
    assert "--gyro-units" in said(source)


def test_columns_can_be_named_or_numbered(read, refused):
    text = table("n,p,q,r,when,u,v,w", "7", WALK[:, 3:], TIME_S, WALK[:, :3])
    assert "--columns" in refused(text)[1]
    for columns in ("When,u,v,w,p,q,r", "5,6,7,8,2,3,4"):
        recording, _ = read(text, columns=tuple(columns.split(",")))
        np.testing.assert_allclose(recording.samples, WALK, atol=1e-4)
    assert refused(text, columns=("u", "v", "nothing"))[0] == "bad_option"


@pytest.mark.parametrize("cell", ["", "NaN", "inf", "#DIV/0!", "-9999", "1e308"])
def test_an_impossible_value_costs_its_row_and_is_told(cell, read):
    x = WALK[:, 0].tolist()
    x[100] = cell
    recording, source = read(table("time_s,ax,ay,az", TIME_S, x, WALK[:, 1:3]))
    np.testing.assert_allclose(recording.samples, np.delete(WALK[:, :3], 100, 0), atol=1e-4)
    assert "left out: 1." in said(source)


def test_stray_quotes_swallow_no_rows(read):
    notes = [""] * len(WALK)
    notes[100], notes[200] = '"up the', 'hill"'
    recording, _ = read(table("time_s,ax,ay,az,note", TIME_S, WALK[:, :3], notes))
    assert len(recording) == len(WALK)


def test_a_logger_that_begins_asleep_is_read_by_its_header(read):
    asleep = "0,0,0\n" * 200_000
    recording, _ = read(actigraph_title() + asleep + table("", WALK[:, :3] / G))
    assert recording.gravity
    np.testing.assert_allclose(recording.samples, WALK[:, :3], atol=1e-3)


def test_a_sensor_with_one_row_does_not_spoil_the_export(read):
    files = export(WALK, "android")
    files["Gyroscope.csv"] = "".join(files["Gyroscope.csv"].splitlines(keepends=True)[:2])
    recording, source = read(zipped(files), "a.zip")
    assert (recording.sensors, len(recording)) == ("accel", len(WALK))
    assert "Gyroscope.csv are left out" in said(source)


def test_a_poorer_profile_can_be_asked_for(read):
    content = zipped(export(WALK, "iphone"))
    np.testing.assert_allclose(
        read(content, "a.zip", sensors="linear")[0].samples, linear(WALK), atol=1e-4
    )
    assert read(content, "a.zip", sensors="accel")[0].sensors == "accel"


_COUNTS = np.random.default_rng(0).integers(0, 3000, (400, 3))
_SECONDS = [f"2026-03-17 09:{row // 60:02}:{row % 60:02}:000" for row in range(400)]
REFUSED = {
    "empty": ("", "no_samples"),
    "header only": ("time_s,ax,ay,az\n", "no_samples"),
    "prose": ("Dear diary,\nI walked 3 km, in 40 min.\n", "not_motion"),
    "picture": (b"\x89PNG\r\n\x1a\n" + np.random.default_rng(0).bytes(5000), "not_motion"),
    "other json": ('{"name": "actiserv", "version": 1}', "not_motion"),
    "positions": (
        table("time,latitude,longitude,speed", TIME_S, "49.0", "8.4", "1.4"),
        "not_motion",
    ),
    "slow prices": (table("time (min),low,high,last", TIME_S * 50, WALK[:, :3]), "not_motion"),
    "bare compass": (table("t,x,y,z", TIME_S, WALK[:, 3:] + 25), "implausible_units"),
    "compass": (table(f"time,{xyz('%X (µT)')}", TIME_S, WALK[:, :3] * 4), "not_motion"),
    "gyroscope": (table(f"time,{xyz('gyro_%x')}", TIME_S, WALK[:, 3:]), "not_motion"),
    "two axes": (table("time_s,ax,ay", TIME_S, WALK[:, :2]), "missing_axis"),
    "empty axis": (table("time_s,ax,ay,az", TIME_S, WALK[:, :2], ""), "missing_axis"),
    "actigraph epochs": (actigraph_title("", "00:01:00") + table("", _COUNTS), "epoch_counts"),
    "counts": (table("Time,Axis1,Axis2,Axis3", clock(WALK, "%X"), _COUNTS), "epoch_counts"),
    "geneactiv epochs": (geneactiv_title() + table("", _SECONDS, WALK[:, :3] / G), "epoch_counts"),
    "matlab": (b"MATLAB 5.0 MAT-file" + bytes(200), "unsupported_format"),
    "cut zip": (zipped(export(WALK, "android"))[:3000], "damaged_file"),
    "cut json": ('[{"sensor": "Accelerometer", "x": 1}, {"sen', "damaged_file"),
    "cut workbook": (workbook({"a": [[1, 2, 3]]})[:-30], "damaged_file"),
    "two exports": (
        zipped(export(WALK, "android", "a/") | export(WALK, "android", "b/")),
        "several_recordings",
    ),
}


@pytest.mark.parametrize("case", REFUSED)
def test_a_refusal_has_the_code_of_its_cause(case, refused):
    content, code = REFUSED[case]
    assert refused(content)[0] == code


def test_the_sdk_reads_a_path_and_warns_of_what_it_inferred(tmp_path):
    (path := tmp_path / "a.csv").write_text(table("x,y,z", WALK[:, :3] / G))
    with pytest.warns(actiserv.ReadWarning, match="a.csv"):
        recording = actiserv.read(path, rate_hz=50)
    np.testing.assert_allclose(recording.samples, WALK[:, :3], atol=1e-3)
    with pytest.raises(actiserv.InputError, match="no unit"):
        actiserv.read(path, units="furlongs")


def test_without_its_libraries_the_reader_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(actiserv.MissingExtraError, match=r"actiserv\[cli\]"):
        actiserv.read("a.csv")
