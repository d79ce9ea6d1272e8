import json
import shutil
from itertools import product

import numpy as np
import pytest
from click.testing import CliRunner

from actiserv import InputError, Model, Recognizer
from actiserv_cli.commands import personalize, train
from actiserv_learning import population
from rig.commands import command, undocumented_keys
from rig.exports import zipped
from rig.exports.sensor_logger import export
from rig.motion import motion, write_recording, write_study


def run(module, *arguments):
    return CliRunner().invoke(module.command, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return write_study(tmp_path_factory.mktemp("community") / "study")


@pytest.fixture(scope="module")
def folder(study):
    run(train, study, "--out", study.parent / "models")
    return study.parent / "models"


def own_study(path, **recorded):
    """Folders named for an activity, each holding the motion given for it."""
    for label, (activity, seconds) in recorded.items():
        (path / label).mkdir(parents=True)
        write_recording(path / label / "1.csv", motion(activity, seconds, seed=7))
    return path


def recognised(path, activity):
    return Recognizer.load(path).push(motion(activity, 8, seed=8), rate_hz=50)[-1].activity


def test_train_writes_a_base_and_its_population(folder):
    assert recognised(folder / "base.model", "running") == "running"
    assert Model.load(folder / "population" / "1.model").activities[0] == "running"


def test_training_again_replaces_the_population_and_says_what_it_merged(folder, study, tmp_path):
    again = shutil.copytree(folder, tmp_path / "again")
    shutil.copy(again / "base.model", again / "population" / "7.model")
    result = run(train, study, "--out", again, "--sensors", "linear", "--json")
    assert json.loads(result.stdout)["activities"] == ["running", "still", "walking"]
    assert "calls sitting still" in result.stderr
    assert [path.name for path in (again / "population").iterdir()] == ["1.model"]


@pytest.mark.parametrize("start", ["", "base.model"])
def test_a_new_activity_is_learned_and_the_unrecorded_ones_are_kept(folder, tmp_path, start):
    own = own_study(tmp_path / "own", rowing=("rowing", 30))
    result = run(personalize, folder / start, own, "--out", tmp_path / "own.model", "--json")
    assert json.loads(result.stdout)["stage"] == "retrained"
    for activity in "rowing", "sitting", "walking", "running":
        assert recognised(tmp_path / "own.model", activity) == activity


def test_the_starter_can_be_personalised(tmp_path):
    own = own_study(tmp_path / "own", rowing=("rowing", 30))
    run(personalize, "starter", own, "--out", tmp_path / "own.model")
    assert recognised(tmp_path / "own.model", "rowing") == "rowing"


def test_swapped_labels_are_set_aside_and_the_base_is_written_with_a_warning(folder, tmp_path):
    own = own_study(tmp_path / "own", sitting=("walking", 20), walking=("sitting", 20))
    result = run(personalize, folder, own, "--out", tmp_path / "own.model")
    assert "labelled sitting but looks like walking" in result.stderr
    assert "No stage improved" in result.stderr
    assert (tmp_path / "own.model").read_bytes() == (folder / "base.model").read_bytes()


def test_bad_input_is_refused_before_anything_is_written(folder, study, tmp_path):
    target, broken = tmp_path / "out", shutil.copytree(folder, tmp_path / "broken")
    (broken / "community.npz").write_bytes((folder / "community.npz").read_bytes()[:999])
    short = own_study(tmp_path / "short", walking=("walking", 2))
    for message, *arguments in [
        ("Known families: rules", train, study, "--family", "forest"),
        ("covers a whole window", train, short),
        ("has 3 wearers", personalize, folder, study),
        ("has no wearer w9", personalize, folder, study, "--wearer", "w9"),
        (r"holds no base\.model", personalize, tmp_path, study, "--wearer", "w0"),
        (r"community\.npz is damaged", personalize, broken, study, "--wearer", "w0"),
    ]:
        with pytest.raises(InputError, match=message):
            run(*arguments, "--out", target)
    assert not target.exists()


def test_an_output_may_lie_beside_the_inputs_but_not_replace_one(folder, tmp_path):
    models = shutil.copytree(folder, tmp_path / "models")
    own = write_study(tmp_path / "own", wearers=1, seconds=3)
    inputs = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert len(inputs) == 7
    for path in inputs:
        assert "overwrite an input" in command("personalize", models, own, "--out", path).refusal()
    for path in [models / "own.model", own / "own.model"] * 2:
        assert command("personalize", models, own, "--out", path).status == 0


def test_an_output_below_a_file_is_refused(folder, study):
    for start in ("train", study), ("personalize", folder, study), ("export-c", "accel"):
        refusal = command(*start, "--out", study / "labels.csv" / "out").refusal()
        assert "labels.csv is not a folder" in refusal


def test_train_says_what_it_leaves_out(tmp_path):
    study = write_study(tmp_path / "study", wearers=1, seconds=10)
    write_recording(study / "brief.csv", motion("rowing", 2))
    with (study / "labels.csv").open("a") as labels:
        labels.write("brief.csv,w9,1,rowing\n")
    rows = (poor := study / "w0-v1-walking.csv").read_text().splitlines()
    poor.write_text("".join(row.rsplit(",", 3)[0] + "\n" for row in rows))
    said = command("train", study, "--out", tmp_path / "models").err
    assert "activity rowing is left out" in said
    assert "wearer w9 is left out" in said
    assert "1 of 3 recordings, such as w0-v1-walking.csv, lack rotation" in said


@pytest.mark.parametrize(("seconds", "said"), [(2, "rowing is left out"), (3, "not know rowing")])
def test_a_new_activity_that_is_not_learned_is_named(folder, tmp_path, seconds, said):
    own = own_study(tmp_path / "own", walking=("walking", 3), rowing=("rowing", seconds))
    found = command("personalize", folder, own, "--out", tmp_path / "own.model", "--json").json()
    assert "rowing" not in found["activities"]
    assert any(said in warning for warning in found["warnings"])


def test_a_linear_model_does_not_claim_that_a_file_lacks_rotation(study, tmp_path):
    Model.starter("linear").save(model := tmp_path / "linear.model")
    refusal = command("classify", study / "w0-v1-walking.csv", "--model", model).refusal()
    assert "the data is acceleration with gravity." in refusal


def test_recordings_with_rotation_but_no_gravity_are_learned_from(tmp_path):
    for wearer, activity in product(range(2), ("walking", "running")):
        (folder := tmp_path / f"study/w{wearer}/{activity}").mkdir(parents=True)
        (folder / "1.zip").write_bytes(zipped(export(motion(activity, 20, seed=wearer), "linear")))
    study, models = tmp_path / "study", tmp_path / "models"
    assert command("train", study, "--out", models, "--json").json()["sensors"] == "linear"
    for arguments in [
        ("personalize", models, study / "w0", "--out", tmp_path / "own.model"),
        ("evaluate", study, "--fold", 0, "--processes", 1, "--report", tmp_path / "report.html"),
    ]:
        assert command(*arguments).status == 0


@pytest.mark.parametrize("name", ["train", "personalize", "evaluate", "analyze", "import"])
def test_the_readers_warnings_do_not_come_before_a_refusal(name, tmp_path, monkeypatch):
    monkeypatch.delenv("ACTISERV_ADMIN_TOKEN", raising=False)
    monkeypatch.chdir(tmp_path)
    own = own_study(tmp_path / "own", walking=("walking", 2))
    write_recording(own / "stray.csv", motion("walking", 2))
    start = ["starter"] if name == "personalize" else []
    end = ["--out", "out"] if name in ("train", "personalize") else []
    assert "warning" not in command(name, *start, own, *end).refusal()


@pytest.mark.parametrize("start", [["train"], ["personalize", "starter"]])
def test_the_readers_warnings_are_told_once_and_are_in_the_json(start, tmp_path):
    own = own_study(tmp_path / "own", walking=("walking", 12), sitting=("sitting", 12))
    write_recording(own / "stray.csv", motion("walking", 2))
    outcome = command(*start, own, "--out", tmp_path / "out", "--json")
    assert "stray.csv is left out" in outcome.json()["warnings"][0]
    assert outcome.err == "".join(f"warning: {text}\n" for text in outcome.json()["warnings"])
    assert undocumented_keys(start[0], outcome.json()) == set()


def test_train_names_the_labels_that_the_base_did_not_learn_from(tmp_path, monkeypatch):
    study = write_study(tmp_path / "study", wearers=6, seconds=12)
    write_recording(study / "w2-v1-walking.csv", motion("running", 12))
    cleanings, clean = [], population.without_mislabelled

    def watched(examples, rng):
        state, kept = rng.bit_generator.state, clean(examples, rng)
        cleanings.append((state, len(kept)))
        return kept

    monkeypatch.setattr(population, "without_mislabelled", watched)
    outcome = command("train", study, "--out", tmp_path / "models", "--seed", 3, "--json")
    dropped = {"file": "w2-v1-walking.csv", "wearer": "w2", "activity": "walking", "windows": 8}
    assert outcome.json()["dropped_labels"] == [dropped]
    assert undocumented_keys("train", outcome.json()) == set()
    assert "w2-v1-walking.csv: 8 windows labelled walking are left out" in outcome.err
    assert cleanings[0][1] == outcome.json()["windows"] - 8
    # The report repeats the base's cleaning, so nothing may draw from the generator before it.
    assert cleanings[0][0] == np.random.default_rng(3).bit_generator.state
