"""Inputs of the kinds that strangers' files were misread in, against `faults/expected.tsv`."""

import csv
import os
import re
import subprocess

import pytest

from rig.commands import command
from rig.needs import shared
from rig.stack import ACTISERV

# The bouts, as "activity start_s", where `rest` is any posture; then the first sample's time.
FOUR = "rest 0, walking 8, running 16, rest 24"
BOUTS = {
    "hourly_files": ("rest 0, running 3600", "2026-03-02T10:00:00.000"),
    "rate_falls_to_5hz.csv": ("running 0", None),
    "late_batch.csv": (FOUR, "2026-03-02T10:00:00.000"),
    "batch_sent_twice.csv": (FOUR, "2026-03-02T10:00:00.000"),
    "zeros_first.csv.gz": ("rest 0, walking 8", "2026-03-02T10:24:00.000"),
    "offset_counts.csv": ("rest 0, walking 8, rest 16", "2026-03-02T09:36:00.000"),
    "zone_in_brackets.csv": ("walking 0", "2026-07-01T10:00:00.000+02:00"),
    "wristband/ACC.csv": ("rest 0, walking 8", "2026-03-02T10:00:00.000+00:00"),
    "counts_64.csv": ("rest 0, walking 8", None),
    "batched_samples.json": ("walking 0", None),
    "walk.parquet": ("walking 0", None),
    "walk.npy": ("walking 0", None),
    "walk.csv.bz2": ("walking 0", None),
    "two_devices.csv": ("rest 0", "2026-03-02T10:00:00.000+00:00"),
    "actigraph_year_first.csv": ("rest 0", "2026-03-02T10:00:00.000"),
    "actigraph_month_name.csv": ("rest 0", "2026-03-02T10:00:00.000"),
    "walking_10hz.csv": ("walking 0", None),
}
WARNINGS = {
    "hourly_files": "11.csv",
    "rate_falls_to_5hz.csv": "5 Hz",
    "two_devices.csv": "device_id",
    "idle_two_hours.csv.gz": "120 minutes, one reading is repeated",
}
REFUSALS = {
    "study_of_plain_files": "several recordings",
    "header_only.csv": "a header but no samples",
    "times_only.csv": "x, y and z have no values",
    "androsensor_repeats.csv": "repeated values are left out",
}
MEASURED = [
    "phyphox_sprint.zip",
    "sensor_logger_fast_run_no_gravity.zip",
    "headerless_two_times_walking.csv",
    "headerless_two_times_standing.csv",
    "headerless_status_column.csv",
    "delta_time_comments.txt",
    "delta_time.csv",
    "tagged_rows.txt",
    "core_motion_snake_case.csv",
    "ios_device_orientation.csv",
    "androsensor_repeats.csv",
]
OWN_TESTS = {"runtime_counts.csv", "pick_up.csv", "six_wearers.zip", "names_study", "note_study"}
REST = {"sitting", "standing", "lying", "still"}


def fault(name):
    return shared(f"faults/{name}")


def expected():
    lines = fault("expected.tsv").read_text(encoding="utf-8").splitlines()
    return {row["file"]: row["right"] for row in csv.DictReader(lines, delimiter="\t")}


def bouts(*arguments):
    found = []
    for segment in command("classify", *arguments, "--json").json()["segments"]:
        activity = "rest" if segment["activity"] in REST else segment["activity"]
        if not found or found[-1][0] != activity:
            found.append((activity, segment["start_s"]))
    return found


def test_every_row_has_a_test():
    assert {*BOUTS, *WARNINGS, *REFUSALS, *MEASURED, *OWN_TESTS} == set(expected())


@pytest.mark.parametrize("name", BOUTS)
def test_each_activity_comes_at_its_time(name):
    right, start = BOUTS[name]
    assert command("inspect", fault(name), "--json").json()["start_time"] == start
    pairs = map(str.split, right.split(", "))
    assert bouts(fault(name)) == [(one, pytest.approx(float(at_s), abs=2.6)) for one, at_s in pairs]


@pytest.mark.parametrize("name", WARNINGS)
def test_what_is_joined_or_left_out_is_told(name):
    day = command("classify", fault(name), "--json").json()
    assert WARNINGS[name] in " ".join(day["warnings"])
    assert sum(total["seconds"] for total in day["totals"]) < 25


@pytest.mark.parametrize("name", REFUSALS)
def test_a_refusal_names_the_cause(name):
    assert REFUSALS[name] in command("classify", fault(name)).refusal()


@pytest.mark.parametrize("name", MEASURED)
def test_the_figures_are_those_expected(name):
    right, found = expected()[name], command("inspect", fault(name), "--json").json()
    pattern = r"(\S+) s at (\S+) Hz, gravity (\w+), gyroscope (\w+), median (\S+) m/s2"
    duration_s, rate_hz, gravity, gyroscope, median_ms2 = re.match(pattern, right).groups()
    figures = [found[key] for key in ("duration_s", "rate_hz", "median_magnitude_ms2")]
    assert figures == pytest.approx([*map(float, (duration_s, rate_hz, median_ms2))], rel=0.02)
    assert (found["gravity"], found["gyroscope"]) == (gravity == "yes", gyroscope == "yes")
    [sign] = (one["conclusion"] for one in found["findings"] if one["topic"] == "sign")
    assert (sign == "apple") == ("Apple's sign" in right)


@pytest.mark.parametrize("options", [(), ("--units", "256 per m/s2", "--gyro-units", "1024")])
def test_the_runtimes_own_counts_are_a_walk_with_rotation(options):
    arguments = fault("runtime_counts.csv"), "--rate", 50, *options
    found = command("inspect", *arguments, "--json").json()
    assert (found["gyroscope"], found["duration_s"]) == (True, 9.98)
    assert bouts(*arguments) == [("walking", 0)]


def test_picking_a_phone_up_is_no_activity():
    rows = csv.DictReader(
        command("classify", fault("pick_up.csv"), "--windows", "-").out.splitlines()
    )
    sure = {row["live"] for row in rows if row["unknown"].lower() in ("false", "0")}
    assert sure
    assert sure <= {*REST, "other"}


def test_a_studys_own_labels_are_kept(tmp_path):
    outcome = command("train", fault("six_wearers.zip"), "--out", tmp_path)
    assert outcome.status == 0
    assert "left out" not in outcome.out + outcome.err


def test_a_quoted_cell_may_hold_a_line_break(tmp_path):
    assert command("train", fault("note_study"), "--out", tmp_path).status == 0


def test_a_terminal_may_lack_a_letter(tmp_path):
    def run(*arguments):
        environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
        return subprocess.check_output([*ACTISERV, *arguments], env=environment, timeout=300)

    run("train", fault("names_study"), "--out", tmp_path)
    printed = run("classify", fault("names_study/a.csv"), "--model", tmp_path / "base.model")
    assert rb"ch\u016fze" in printed
