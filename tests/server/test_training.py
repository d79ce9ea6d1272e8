"""The trainers' jobs, as devices and operators see them."""

import numpy as np
import pytest

from actiserv import Model, Recognizer
from actiserv_server.recordings.tables import StoredRecording
from actiserv_workers import personal_trainer
from actiserv_workers.sampling import fair_share, load_examples
from rig.motion import COMMON, motion
from rig.service import on_both, on_postgres, packed

pytestmark = pytest.mark.usefixtures("brief_training")


def last_round(service):
    return next(job for job in service.admin.items("/jobs") if job["kind"] == "global")["result"]


def test_with_no_data_or_one_wearer_a_round_says_what_is_missing(empty):
    empty.admin("POST", "/rounds")
    empty.settle()
    assert "Import a study" in last_round(empty)["accel+gyro"]["missing"]
    device = empty.join(consent=True).enrol(["rowing"])
    empty.settle()
    assert "data: 1." in last_round(empty)["accel+gyro"]["missing"]
    assert set(device.model().activities) == {*Model.starter().activities, "rowing"}


def test_a_burst_of_imports_causes_one_round_and_the_queue_stays_empty(empty):
    wearers = [empty.import_wearer(number, axes=3 if number else 6) for number in range(3)]
    assert empty.settle() == 1
    assert empty.base("accel+gyro") is None
    assert empty.base("accel")["wearers"] == empty.base("linear")["wearers"] == sorted(wearers)
    assert empty.join().release()["set_sha256"] == empty.base("accel")["sha256"]
    assert empty.settle() == 0


@on_postgres
def test_a_round_with_no_new_data_keeps_the_base_and_tries_no_subset_twice(trained):
    base = trained.base()
    trained.admin("POST", "/rounds")
    trained.settle()
    assert trained.base() == base
    subsets = trained.rows("SELECT id FROM module_sets WHERE kind = 'subset'")
    wearers = [tuple(trained.admin("GET", f"/sets/{number}")["wearers"]) for (number,) in subsets]
    assert 0 < len(wearers) == len(set(wearers))


def test_a_profile_gets_its_population_when_a_device_needs_it(trained):
    def profiles():
        return {member["sensors"] for member in trained.admin.items("/sets?kind=subset")}

    assert profiles() == {"accel+gyro"}
    trained.join(sensors="accel")
    trained.settle()
    assert profiles() == {"accel+gyro", "accel"}


@on_postgres
def test_a_broken_set_is_dropped_and_built_again(trained):
    broken = trained.base()["id"]
    trained.rows(f"UPDATE module_sets SET data = substr(data, 1, 99) WHERE id = {broken}")
    trained.admin("POST", "/rounds")
    trained.settle()
    assert trained.admin("GET", f"/sets/{broken}")["state"] == "retired"
    assert set(trained.join().model().activities) == set(COMMON)


def test_a_new_activity_reaches_its_wearer_and_the_others_are_kept(trained):
    device = trained.join().enrol(["rowing"])
    trained.settle()
    for activity in (*COMMON, "rowing"):
        results = Recognizer(device.model()).push(motion(activity, 10, seed=7), rate_hz=50)
        assert results[-1].activity == activity


def test_an_activity_reaches_everyone_only_when_several_wearers_have_recorded_it(trained):
    first, second = (trained.join(consent=True) for _ in range(2))
    trained.import_wearer(4)
    trained.admin("POST", "/activities", {"name": "rowing"})
    first.enrol(["walking", "rowing"])
    trained.settle()
    assert first.id in trained.base()["wearers"]
    assert "rowing" in first.model().activities
    assert "rowing" not in trained.base()["contexts"]
    second.enrol(["rowing"])
    trained.settle()
    assert "rowing" in trained.base()["contexts"]


def test_each_stage_is_committed_before_the_next_begins(trained, monkeypatch):
    device, seen, personalize = trained.join(), [], personal_trainer.personalize

    def watched(*arguments, **options):
        for outcome in personalize(*arguments, **options):
            yield outcome
            seen.append((device.items("/outcomes")[0]["stage"], device.release()["stage"]))

    monkeypatch.setattr(personal_trainer, "personalize", watched)
    device.enrol([*COMMON, "rowing"])
    trained.settle()
    assert [stage for stage, _ in seen] == ["selected", "masked", "retrained"]
    assert seen[-1][1] == "retrained"
    retrained = device.items("/outcomes")[0]
    assert retrained["release_number"] == device.release()["number"]
    assert set(retrained["confusion"]) == {*COMMON, "rowing"}


@on_postgres
def test_a_job_that_runs_twice_releases_nothing_more(enrolled):
    service, device = enrolled
    tables = ("windows", "releases", "outcomes", "module_sets")
    before, release = [service.count(table) for table in tables], device.release()
    service.rows("UPDATE jobs SET state = 'queued' WHERE kind = 'personal'")
    assert service.settle() == 1
    assert [service.count(table) for table in tables] == before
    assert device.release() == release


def test_a_correction_starts_training_and_is_never_a_suspect(trained):
    device = trained.join()
    correction = {"activity": "running", "answered": "walking"}
    device("PUT", "/corrections/a", correction | {"signal": packed(motion("walking", 2.56))})
    assert trained.settle() == 1
    stored = device("GET", "/recordings/a")
    assert (stored["state"], stored["window_count"]) == ("accepted", 1)
    assert trained.admin.items(f"/wearers/{device.id}/corrections")[0]["answered"] == "walking"


def test_features_of_another_version_are_computed_again_from_the_samples(trained):
    query = "SELECT recording_id, start_s, features FROM windows ORDER BY 1, 2"
    before = trained.rows(query)
    trained.rows("UPDATE recordings SET feature_version = -1")
    trained.rows("UPDATE windows SET features = counts")
    trained.admin("POST", "/rounds")
    trained.settle()
    assert trained.rows(query) == before


@on_both
def test_a_large_community_is_thinned_to_the_budget_at_the_cost_of_the_largest(empty):
    small = empty.import_wearer(0, ["walking"], seconds=10)
    large = empty.import_wearer(1, ["walking"], seconds=200)
    empty.settle()
    with empty.sessions() as session:
        examples = load_examples(session, [small, large], StoredRecording.id > 0, "accel", 26)
    assert np.count_nonzero(examples.wearer == small) == 6
    spread_s = examples.start_s[examples.wearer == large]
    assert len(spread_s) == 20
    assert np.diff(spread_s).max() < 11


@pytest.mark.parametrize(
    ("sizes", "budget", "share"), [([2, 9, 9], 12, 5), ([2, 3], 99, 3), ([5, 5], 1, 1), ([], 9, 1)]
)
def test_fair_share(sizes, budget, share):
    assert fair_share(sizes, budget) == share


def test_a_recording_with_rotation_but_no_gravity_is_trained_on(empty):
    device, samples = empty.join(consent=True), motion("rowing", 30)
    samples[:, :3] -= samples[:, :3].mean(axis=0)
    upload = {"labels": [{"activity": "rowing"}], "signal": packed(samples, gravity=False)}
    device("PUT", "/recordings/first", upload | {"add_activities": True})
    empty.settle()
    assert device.model().sensors == "linear"
    assert "rowing" in device.model().activities
