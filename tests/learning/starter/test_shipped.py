"""The starters that ship, on recordings that none of them has learned from."""

import csv
import warnings
import zipfile
from collections import defaultdict
from itertools import product

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import actiserv
from actiserv import Model, Recording
from actiserv_core.model.timeline import classify
from actiserv_core.signal.grid import PROFILES
from actiserv_learning.evaluation.first_answer import SURE, first_answer, first_answers
from actiserv_learning.starter.sample import corpus_sample
from actiserv_readers.study import read_study
from benchmarks.accuracy import devices
from rig.needs import shared

NAMES = {"walking", "running", "upstairs", "downstairs", "cycling", "vehicle", "still", "other"}


def quietly(path):
    with warnings.catch_warnings(action="ignore", category=actiserv.ReadWarning):
        return actiserv.read(path)


def live(recording):
    model = Model.starter(recording.sensors)
    return np.array(model.activities)[classify(model, [recording]).live]


def share_right(answers):
    return np.mean([answer.right for answer in answers])


@pytest.mark.parametrize("sensors", PROFILES)
def test_it_names_postures_only_where_there_is_gravity_and_its_sample_has_every_name(sensors):
    postures = set() if sensors == "linear" else {"sitting", "standing", "lying"}
    assert set(Model.starter(sensors).activities) == NAMES | postures
    assert set(corpus_sample(sensors).activities) == NAMES | postures


def test_strangers_files_hold_their_floors():
    answers = list(first_answers(read_study(shared("studies/wild.zip"), warn=lambda _: None)))
    sure = [answer for answer in answers if answer.reliability >= SURE]
    assert share_right(answers) >= 0.82
    assert share_right(answer for answer in answers if answer.truth == "walking") >= 0.9
    assert len(sure) >= 40
    assert share_right(sure) >= 0.9


def test_nine_in_ten_exported_walks_and_runs_are_called_so():
    with shared("exports/expected.tsv").open(encoding="utf-8") as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    names = {"walk": "walking", "run": "running"}
    truths = {row["file"]: names[row["motion"]] for row in rows if row["motion"] in names}
    truths |= {file: "upstairs" for file in truths if "upstairs" in file}  # "walk" includes stairs
    answers = [first_answer(quietly(shared(f"exports/{f}")), truth) for f, truth in truths.items()]
    assert share_right(answers) >= 0.9


@pytest.fixture(scope="module")
def walks():
    study, found = read_study(shared("studies/hapt.zip")), []
    for entry in study.entries[::4]:
        recording = study.load(entry)
        for span in (span for span in entry.spans if span.activity == "walking"):
            found.append(
                recording[slice(*recording.time_s.searchsorted([span.start_s, span.end_s]))]
            )
    return found


def walking(recordings):
    return np.mean(np.concatenate([live(each) for each in recordings]) == "walking")


@pytest.mark.parametrize("skip", [4, 5])
def test_a_slow_sensor_with_no_filter_walks_within_ten_points(walks, skip):
    slow = [Recording(each.time_s[::skip], each.samples[::skip]) for each in walks]
    assert walking(slow) >= max(walking(walks) - 0.1, 0.75)


@pytest.mark.parametrize("seed", range(3))
def test_a_walk_is_the_same_any_way_up(walks, seed):
    turns = Rotation.from_quat(np.random.default_rng(seed).standard_normal((len(walks), 4)))
    same = []
    for walk, turn in zip(walks, turns.as_matrix(), strict=True):
        samples = (walk.samples.reshape(-1, 3) @ turn).reshape(walk.samples.shape)
        same += list(live(Recording(walk.time_s, samples)) == live(walk))
    assert np.mean(same) >= 0.99


def test_a_gyroscope_does_no_harm_even_if_it_is_dead(walks):
    plain = walking(Recording(each.time_s, each.samples[:, :3]) for each in walks)
    dead = walking(Recording(each.time_s, each.samples * np.repeat([1, 0], 3)) for each in walks)
    assert min(walking(walks), dead) >= plain - 0.03


@pytest.mark.parametrize("signs", [[1, 1, 1], [-1, -1, 1], [-1, 1, -1], [1, -1, -1]])
def test_another_makers_phone_at_20_hz_is_known_in_any_pocket(signs):
    """With its gyroscope, these eight seconds of walking can pass for going downstairs."""
    study = read_study(shared("studies/published-layouts/wisdm.zip") / "raw/phone", warn=print)
    right = {}
    for entry in study.entries:
        name = entry.spans[0].activity.replace("jogging", "running")
        if name in ("walking", "running", "sitting", "standing"):
            turned = devices.signed(study.load(entry), 2 * signs)
            right[name] = first_answer(Recording(turned.time_s, turned.samples[:, :3]), name).right
    assert right == dict.fromkeys(["walking", "running", "sitting", "standing"], True)


def test_a_pocket_that_it_has_not_seen_names_its_posture_after_a_walk_any_way_up():
    study = read_study(shared("studies/published-layouts/wisdm.zip") / "raw/phone", warn=print)
    bouts = {entry.spans[0].activity: study.load(entry) for entry in study.entries}
    turn = Rotation.from_euler("zy", [70, 15], degrees=True).as_matrix()
    for posture, matrix in product(["sitting", "standing"], [np.eye(3), turn]):
        samples = np.concatenate([bouts[name].samples[:, :3] for name in ("walking", posture)])
        assert (
            live(Recording.from_samples(samples @ matrix, rate_hz=bouts[posture].rate_hz))[-1]
            == posture
        )


def test_sitting_down_keeps_the_leg():
    """Each short walk is taken twice. The seat is as the recording began, at times half risen."""
    study, endings = read_study(shared("corpus/geotec.zip"), warn=print), []
    for entry in [each for each in study.entries if "pocket" in each.file][::5]:
        whole = study.load(entry)
        walk = next(span for span in entry.spans if span.activity == "walking")
        start, stop = whole.time_s.searchsorted([walk.start_s, walk.end_s])
        seated = whole.samples[:5, :3].mean(axis=0) + noise(round(8 * whole.rate_hz))
        samples = np.r_[whole.samples[start:stop, :3], whole.samples[start:, :3], seated]
        endings.append(live(Recording.from_samples(samples, rate_hz=whole.rate_hz))[-1])
    assert np.mean(np.array(endings) == "sitting") >= 0.7


def test_taking_a_phone_out_of_its_pocket_loses_the_leg():
    """These walks end with the phone in the hand, where it is then held still."""
    endings = []
    with zipfile.ZipFile(shared("studies/steps.zip")) as archive:
        for name in archive.namelist():
            if "oxford" in name and "pocket" in name:
                table = np.loadtxt(archive.read(name).splitlines(), delimiter=",", skiprows=1)
                walk = Recording(table[:, 0], table[:, 1:4])
                held = walk.samples[-10:].mean(axis=0) + noise(round(10 * walk.rate_hz))
                samples = np.r_[walk.samples, held]
                endings.append(live(Recording.from_samples(samples, rate_hz=walk.rate_hz))[-1])
    assert len(endings) == 7
    assert endings.count("still") >= 6


def noise(count):
    return np.random.default_rng(0).normal(0, 0.04, (count, 3))


def test_a_watch_at_a_desk_is_neither_riding_nor_in_a_posture():
    """Twenty wearers whom it has not seen, each of whom walks and then does all the rest."""
    study, desk = read_study(shared("studies/wisdm-watch.zip"), warn=print), defaultdict(dict)
    for entry in (each for each in study.entries if each.visit == 1):
        desk[entry.wearer][entry.spans[0].activity] = study.load(entry)
    answers = []
    for bouts in desk.values():
        order = ["walking", "sitting", "typing", "writing", "drinking", "standing"]
        samples = np.concatenate([bouts[name].samples for name in order])
        day = Recording.from_samples(samples, rate_hz=bouts["walking"].rate_hz)
        timeline = classify(Model.starter(), [day])
        rest = timeline.start_s > bouts["walking"].duration_s
        answers += [timeline.model.activities[each] for each in timeline.smoothed[rest]]
    assert np.isin(answers, ["still", "other"]).mean() >= 0.95


def test_picking_a_phone_up_is_no_activity():
    answers = set(live(quietly(shared("faults/pick_up.csv"))))
    assert answers <= {"still", "other"}


def test_a_drive_with_a_red_light_is_one_ride():
    study = read_study(shared("corpus/travel.zip"), warn=lambda _: None)
    drives = [study.load(e) for e in study.entries if e.spans[0].activity == "vehicle"]
    drive = max(drives, key=lambda each: each.duration_s)
    time_s = drive.time_s - drive.time_s[0]
    samples = drive.samples.copy()
    stopped = (time_s > 55) & (time_s < 95)
    samples[stopped] += 0.98 * (samples.mean(axis=0) - samples[stopped])
    timeline = classify(Model.starter(drive.sensors), [Recording(time_s, samples)])
    middle = (timeline.start_s > 30) & (timeline.start_s < 120)
    names = np.array(timeline.model.activities)
    assert (names[timeline.live[middle]] == "vehicle").mean() < 0.8
    assert set(names[timeline.smoothed[middle]]) == {"vehicle"}
