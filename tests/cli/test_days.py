import csv
import json

import numpy as np
import pytest

from rig.commands import command
from rig.exports import zipped
from rig.exports.binary import gt3x_members
from rig.exports.sensor_logger import export
from rig.motion import motion, write_recording

WALK = motion("walking", 40)


@pytest.fixture
def folder(tmp_path):
    write_recording(tmp_path / "undated.csv", WALK)
    seconds = 1_780_358_380 + np.arange(len(WALK)) / 50  # 20 s before midnight in UTC
    rows = np.column_stack([seconds, WALK[:, :3]])
    np.savetxt(tmp_path / "P001.csv", rows, "%.3f", ",", header="time,ax,ay,az", comments="")
    (tmp_path / "phones/P002").mkdir(parents=True)
    for name, text in export(WALK, "android", "phones/P002/").items():
        (tmp_path / name).write_text(text)
    return tmp_path


def test_a_folder_gives_a_row_for_each_recording_and_date(folder):
    out = folder / "days.csv"
    for _ in range(2):
        days = command("days", folder, folder / "P001.csv", "--out", out, "--json").json()
    assert [(day["file"][len(str(folder)) + 1 :], day["date"]) for day in days] == [
        ("P001.csv", "2026-06-01"),
        ("P001.csv", "2026-06-02"),
        ("phones/P002", "2026-03-17"),
        ("undated.csv", None),
    ]
    rows = list(csv.DictReader(out.read_text().splitlines()))
    assert [int(row["steps"]) for row in rows] == [day["steps"] for day in days]
    assert "worn min" in command("days", folder / "phones/P002").out


def test_classify_gives_the_same_days(folder):
    options = folder / "P001.csv", "--json", "--timezone", "Asia/Tokyo", "--valid-hours", 0
    [day], classified = command("days", *options).json(), command("classify", *options).json()
    del day["file"]
    assert (classified["days"], classified["steps"]) == ([day], day["steps"])
    assert (day["date"], day["valid"]) == ("2026-06-02", True)


@pytest.mark.parametrize(
    ("before", "asleep_min", "worn_min"),
    [("sitting", 30, 31), ("sitting", 61, 1), ("walking", 30, 1)],
)
def test_an_actigraphs_idle_sleep_is_worn_and_inactive(before, asleep_min, worn_min, tmp_path):
    samples = np.vstack([motion(before, 20), np.zeros((asleep_min * 3000, 6)), WALK])
    members = gt3x_members(samples, "shorts", asleep=range(20, 20 + 60 * asleep_min))
    (path := tmp_path / "a.gt3x").write_bytes(zipped(members))
    [day] = command("days", path, "--json").json()
    assert day["worn_min"] == pytest.approx(worn_min, abs=0.15)
    assert day["inactive_min"] >= worn_min - 1
    assert day["steps"] < 130
    del day["file"]
    assert command("classify", path, "--json").json()["days"] == [day]


def test_one_bad_file_spoils_no_other(folder):
    (folder / "broken.csv").write_text("not,motion\n1,2\n")
    status, out, err = command("days", folder, "--json")
    assert (status, len(json.loads(out)), "broken.csv is left out" in err) == (1, 4, True)


def test_what_cannot_work_is_refused_before_the_work(folder):
    file = folder / "P001.csv"
    assert "overwrite" in command("days", folder, "--out", file).refusal()
    assert "three numbers" in command("days", file, "--intensity", "40").refusal()
    assert "rising" in command("days", file, "--intensity", "4,3,2").refusal()
    assert "does not exist" in command("days", folder / "absent").refusal()
