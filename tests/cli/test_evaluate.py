import json
import shutil

import numpy as np
import pytest
from click.testing import CliRunner

from actiserv import InputError
from actiserv_cli.arguments.studies import open_study
from actiserv_cli.commands.evaluate import command
from actiserv_learning.evaluation.feedback import WAYS
from actiserv_learning.evaluation.figures import summarise
from actiserv_learning.evaluation.protocol import Answers, HeldOut, Trial
from rig.motion import write_study


def evaluate(*arguments):
    return CliRunner().invoke(command, list(map(str, arguments)), catch_exceptions=False)


def trial(wearer, truth, live, reliability, before):
    truth, live = np.array(list(truth)), np.array(list(live))
    answers = Answers(truth, truth, live, np.array(reliability), live != truth)
    return Trial(wearer, "masked", 10, True, before, answers, 100)


def test_the_figures_of_a_case_worked_by_hand():
    (stage,) = summarise(
        [
            trial("w1", "aabb", "aaab", [0.95, 0.95, 0.55, 0.55], before=1.0),
            trial("w2", "a", "a", [0.95], before=0.0),
        ]
    )
    assert (stage.window, stage.live, stage.unknown) == (1, 0.8, 0.2)
    assert stage.macro_f1 == pytest.approx((6 / 7 + 2 / 3) / 2)
    assert (stage.worst_wearer, stage.worst_wearer_live) == ("w1", 0.75)
    assert (stage.released, stage.made_worse) == (2, 1)
    assert stage.calibration_error == pytest.approx(0.05)
    assert stage.confusion == {"a": {"a": 3}, "b": {"a": 1, "b": 1}}
    points = {point.threshold: (point.coverage, point.accuracy) for point in stage.coverage}
    assert (points[0.5], points[0.9], points[0.99]) == ((1, 0.8), (0.6, 1), (0, None))


def test_a_wearer_with_one_visit_is_not_scored_on_what_they_enrolled_with(tmp_path):
    study = open_study(write_study(tmp_path / "study", wearers=1, seconds=30))
    wearer = HeldOut.load(study, "w0", "accel")
    assert [len(own) for own in wearer.enrolments.values()] == [3 * 6, 3 * 10]
    assert wearer.later.start_s[wearer.later.activity != ""].min() >= 15


def test_every_stage_is_reported_in_json_and_in_a_page_that_stands_alone(tmp_path, monkeypatch):
    study = write_study(tmp_path / "study", wearers=2, visits=2, seconds=13)
    labels = study / "labels.csv"
    labels.write_text(labels.read_text().replace(",running", ",<b>running"))
    monkeypatch.chdir(tmp_path)
    found = json.loads(evaluate(study, "--json", "--processes", 1).stdout)
    stages = [(stage["stage"], stage["enrolment_s"]) for stage in found["stages"]]
    personal = [(name, s) for s in (10, 60) for name in ("selected", "masked", "retrained")]
    assert stages == [("base", 0), *personal]
    assert (found["folds"], found["windows"]) == ([0, 1], 2 * 3 * 9)
    assert found["stages"][-1]["wearers"] == {"w0": 1, "w1": 1}
    assert [row["feedback"] for row in found["feedback"]] == list(WAYS)
    assert {row["lost_over_2_points"] for row in found["feedback"]} == {0}
    page = (tmp_path / "study-evaluation.html").read_text()
    assert "wear and ten questions" in page
    assert "&lt;b&gt;running" in page
    assert not any(text in page for text in ("<b>", "<script", "http"))


def test_a_fold_that_cannot_run_is_named(tmp_path):
    study = write_study(tmp_path / "study", wearers=2, seconds=8)
    rows = (study / "labels.csv").read_text().splitlines()
    (study / "labels.csv").write_text("\n".join(rows[:5]))
    for fold, message in (3, "fold 3 is empty"), (0, "wearers of fold 0: .* only sitting"):
        with pytest.raises(InputError, match=message):
            evaluate(study, "--fold", fold, "--processes", 1, "--report", tmp_path / "page.html")


def test_the_report_never_replaces_the_study(tmp_path):
    study = write_study(tmp_path / "study", wearers=2, seconds=3)
    packed = shutil.make_archive(study, "zip", study)
    for source, report in (study, study / "labels.csv"), (packed, packed):
        with pytest.raises(InputError, match="overwrite an input"):
            evaluate(source, "--report", report)


def test_one_wearer_is_refused(tmp_path):
    with pytest.raises(InputError, match="one wearer"):
        evaluate(write_study(tmp_path / "study", wearers=1))
