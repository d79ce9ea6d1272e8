"""Files that real apps and loggers wrote, against a reading made without this product."""

import csv
from datetime import datetime
from functools import cache

import pytest

from rig.commands import command
from rig.needs import ROOT, shared

FIGURES = ("duration_s", "rate_hz", "median_magnitude_ms2")
REMEDIES = {"matlab_mobile": "writetimetable", "actigraph": "per epoch"}
OBSTACLES = {"too-slow": "needs 10 Hz", "too-short": "one window needs"}


@cache
def expected(folder="exports"):
    table = ROOT.parent / "shared" / folder / "expected.tsv"
    lines = table.read_text(encoding="utf-8").splitlines() if table.exists() else []
    return {row["file"]: row for row in csv.DictReader(lines, delimiter="\t")}


@pytest.mark.parametrize("file", expected() or ["expected.tsv"])
def test_a_real_export_is_read_as_expected(file):
    path, row, folder = shared(f"exports/{file}"), expected()[file], file.split("/")[0]
    inspected, classified = command("inspect", path, "--json"), command("classify", path, "--json")
    if row["outcome"] == "refuse":
        assert REMEDIES[folder] in inspected.refusal() == classified.refusal()
        return

    found = inspected.json()
    assert found["format"] == folder.removesuffix("_ios")
    for figure in filter(row.get, FIGURES):
        assert found[figure] == pytest.approx(float(row[figure]), rel=0.08), figure
    for sensor in filter(row.get, ("gravity", "gyroscope")):
        assert found[sensor] is (row[sensor] == "yes"), sensor
    assert ("still" in inspected.err) is not found["gravity"]
    assert "--units" in inspected.err or not row["note"].endswith("warn")

    if row["motion"] in OBSTACLES:
        assert OBSTACLES[row["motion"]] in classified.refusal()
    else:
        day = classified.json()
        assert day["model"]["sensors"] == found["sensors"]
        covered_s = sum(total["seconds"] for total in day["totals"])
        assert covered_s == pytest.approx(found["duration_s"], abs=2.56 * (1 + len(found["gaps"])))


@pytest.mark.parametrize("file", expected("exports/loggers") or ["expected.tsv"])
def test_a_loggers_own_file_is_read_as_its_peers_read_it(file):
    path, row = shared(f"exports/loggers/{file}"), expected("exports/loggers")[file]
    found = command("inspect", path, "--json").json()
    for figure in FIGURES:
        assert found[figure] == pytest.approx(float(row[figure]), rel=0.003), figure
    assert found["gyroscope"] is (row["gyroscope"] == "yes")
    assert all("accelerometer's range" in warning for warning in found["warnings"])
    start = datetime.fromisoformat(found["start_time"]).replace(tzinfo=None)
    assert not row["start"] or abs(start - datetime.fromisoformat(row["start"])).seconds < 1
    assert command("classify", path, "--json").json()["totals"]
