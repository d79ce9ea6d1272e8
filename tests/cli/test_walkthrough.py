"""The docs' pages on files hold."""

import csv
import re
import shlex

import numpy as np

from actiserv_readers import apps
from actiserv_readers.study import read_study
from rig.commands import command
from rig.exports import WRITERS, walk, zipped
from rig.exports.sensor_logger import export
from rig.motion import COMMON, motion, write_recording
from rig.needs import ROOT


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)


def record(path, samples):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(zipped(export(samples, "android")))


def test_the_walkthrough_ends_in_a_model_that_knows_a_new_activity(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    afternoon, *own = blocks("walkthrough.md", "text")[0].split()
    activities = [name.split("/")[1] for name in own]
    for name, activity in zip(own, activities, strict=True):
        record(tmp_path / name, motion(activity, 30))
    record(tmp_path / afternoon, np.concatenate([motion(name, 15, seed=1) for name in activities]))
    for wearer, index in np.ndindex(2, len(COMMON)):
        (folder := tmp_path / f"group/w{wearer}/{COMMON[index]}").mkdir(parents=True)
        write_recording(folder / "1.csv", motion(COMMON[index], 15, seed=[wearer, index]))

    for line in "".join(blocks("walkthrough.md", "bash")).splitlines():
        outcome = command(*shlex.split(line)[1:])
        assert outcome.status == 0, outcome.err
    exec(*blocks("walkthrough.md", "python"), {})
    bouts = csv.DictReader((tmp_path / "bouts.csv").read_text().splitlines())
    assert [
        b["activity"] for b in bouts if float(b["end_s"]) - float(b["start_s"]) > 5
    ] == activities
    assert "rowing" in (tmp_path / "after.html").read_text(encoding="utf-8")
    assert "rowing" not in (tmp_path / "before.html").read_text(encoding="utf-8")


def test_the_examples_of_formats_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    WRITERS["sensor_logger_iphone_zip"].write(tmp_path, walk())
    exec(*blocks("formats.md", "python"), names := {})
    assert len(names["results"]) == 5
    (tmp_path / "labels.csv").write_text(*blocks("formats.md", "csv"))
    assert len(read_study(tmp_path).entries[0].spans) == 2


def test_formats_lists_every_format_and_code():
    folder = ROOT / "readers/actiserv_readers"
    source = "".join(path.read_text(encoding="utf-8") for path in folder.rglob("*.py"))
    formats = {app.format for app in (*apps.APPS, apps.plain.TABLE)}
    named = set(re.findall(r"`(\w+)`", page("formats.md")))
    assert {*formats, *re.findall(r'code="(\w+)"', source)} - named == set()
