import json
import re
import shutil

import pytest
from click.testing import CliRunner

from actiserv import InputError, Model
from actiserv_cli.commands.analyze import command
from actiserv_cli.group import actiserv
from rig.motion import write_study
from rig.needs import ROOT


def analyze(*arguments):
    return CliRunner().invoke(command, list(map(str, arguments)), catch_exceptions=False).stdout


def test_the_pair_that_cannot_be_told_apart_comes_first_and_shares_its_clusters(tmp_path):
    study = write_study(tmp_path / "study")
    with (study / "labels.csv").open("a") as labels:
        for wearer in range(3):
            shutil.copy(study / f"w{wearer}-v1-walking.csv", study / f"{wearer}.csv")
            labels.write(f"{wearer}.csv,w{wearer},1,strolling\n")
    found = json.loads(analyze(study, "--json", "--max-features", 4))
    assert found["held_out_wearers"] == ["w0"]
    assert found["pairs"][0]["activities"] == ["strolling", "walking"]
    assert [pair["error"] for pair in found["pairs"]] == [0.5, 0, 0, 0, 0, 0]
    assert [step["count"] for step in found["selection"]] == [1, 2, 3, 4]
    assert found["selection"][-1]["accuracy"] == found["activity_purity"] == 0.75
    assert found["context_purity"] == 1


def test_one_wearer_is_tested_on_blocks_of_time(tmp_path):
    text = analyze(write_study(tmp_path / "study", wearers=1), "--sensors", "accel")
    for expected in "blocks of time", "running / walking", "Forward selection", "sitting 100%":
        assert expected in text


def test_one_activity_is_refused(tmp_path):
    study = write_study(tmp_path / "study", wearers=1)
    (study / "labels.csv").write_text("file,wearer,activity\nw0-v1-walking.csv,w0,walking\n")
    with pytest.raises(InputError, match="two activities or more"):
        analyze(study)


def test_the_commands_on_the_papers_page_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_study(tmp_path / "STUDY", wearers=2, seconds=12)
    block = re.search(r"```bash\n(.*?)```", (ROOT / "docs/papers.md").read_text("utf-8"), re.DOTALL)
    for line in block[1].splitlines():
        assert CliRunner().invoke(actiserv, line.split()[1:], catch_exceptions=False).exit_code == 0
    assert Model.load("small/base.model").family == "hf-svm"
    assert len(Model.load("fewer/base.model").classifier.inputs) == 10
