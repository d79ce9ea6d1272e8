"""Each intervention causes the training that it should, and is logged."""

import pytest

from rig.service import on_postgres, refusal, serving, settings_for

pytestmark = pytest.mark.usefixtures("brief_training")


def recording_of(service, wearer_id, name):
    found = service.admin.items(f"/recordings?wearer_id={wearer_id}")
    return next(f"/recordings/{stored['id']}" for stored in found if stored["name"] == name)


def last_action(service):
    return service.admin.items("/audit")[0]["action"]


@on_postgres
def test_swapped_labels_are_set_aside_until_an_operator_mends_them(trained):
    device, base = trained.join(consent=True), trained.base()
    device.record("walking", really="sitting")
    device.record("sitting", really="walking")
    trained.settle()
    state = device("GET", "/sync")
    told = {(suspect["recording"], suspect["looks_like"]) for suspect in state["suspects"]}
    assert told == {("walking", "sitting"), ("sitting", "walking")}
    assert state["release"]["set_sha256"] == trained.base()["sha256"] == base["sha256"]

    for suspect in trained.admin.items("/recordings?state=suspect"):
        labels = [{"activity": suspect["suspicions"][0]["looks_like"]}]
        trained.admin("PUT", f"/recordings/{suspect['id']}/labels", {"labels": labels})
    assert trained.queued() == [("global", ""), ("personal", device.id)]
    trained.settle()
    assert device("GET", "/sync")["suspects"] == []
    assert device.id in trained.base()["wearers"]
    windows = device.items("/recordings/walking/windows")
    assert {window["activity"] for window in windows} == {"sitting"}
    assert last_action(trained) == "relabel"


def test_an_approved_suspect_is_trained_on_and_not_suspected_again(trained):
    device = trained.join()
    device.record("walking", really="sitting")
    trained.settle()
    assert device("GET", "/sync")["notice"].startswith("There is no usable")
    trained.admin("POST", recording_of(trained, device.id, "walking") + "/approve")
    assert trained.queued() == [("personal", device.id)]
    trained.settle()
    state = device("GET", "/sync")
    assert (state["suspects"], state["notice"], last_action(trained)) == ([], None, "approve")


def test_quarantine_takes_a_recording_out_of_every_model_and_restore_brings_it_back(enrolled):
    service, device = enrolled
    device("PATCH", "/me", {"consent": True})
    rowing = recording_of(service, device.id, "rowing")
    for action, known in [("quarantine", False), ("restore", True)]:
        service.admin("POST", f"{rowing}/{action}")
        service.settle()
        assert ("rowing" in device.model().activities) == known
        assert ("rowing" in service.base()["contexts"]) == known
        assert last_action(service) == action


@on_postgres
def test_trimming_drops_the_windows_at_the_ends_and_rebuilds_the_base(trained):
    base, windows = trained.base(), trained.count("windows")
    walk = recording_of(trained, base["wearers"][0], "walking.csv")
    assert refusal(trained.admin.send("POST", f"{walk}/trim", {"start_s": 99})) == (
        422,
        "bad_label",
    )
    trimmed = trained.admin("POST", f"{walk}/trim", {"start_s": 2.56, "end_s": 17})
    assert trimmed["labels"] == [{"activity": "walking", "start_s": 2.56, "end_s": 17}]
    assert trained.queued() == [("global", "")]
    trained.settle()
    assert trained.count("windows") == windows - 4
    assert trained.base()["id"] != base["id"]
    assert last_action(trained) == "trim"


def test_a_wearer_can_discard_a_recording_that_their_model_learnt(enrolled):
    service, device = enrolled
    device("DELETE", "/recordings/rowing")
    service.settle()
    assert "rowing" not in device.model().activities
    assert service.rows("SELECT id FROM windows WHERE activity = 'rowing'") == []


@on_postgres
def test_contexts_and_forbidden_transitions_reach_personal_models(enrolled):
    service, device = enrolled
    service.admin("PATCH", "/contexts", {"contexts": {"running": "sport"}})
    service.admin("PATCH", "/transitions", {"source": "sitting", "target": "running", "weight": 0})
    service.settle()
    assert device("GET", "/sync")["training"]
    service.settle()
    model = device.model()
    sitting, running = map(model.activities.index, ["sitting", "running"])
    assert "rowing" in model.activities
    assert model.contexts[running] == "sport"
    assert (
        model.header.transitions[sitting, running] == 0 < model.header.transitions[running, sitting]
    )


def test_more_contexts_than_a_set_can_hold_are_refused_before_any_training(empty):
    names = [f"dance {number}" for number in range(7)]
    for name in names:
        empty.admin("POST", "/activities", {"name": name})
    empty.admin("PATCH", "/contexts", {"contexts": {name: name for name in names[:6]}})
    seventh = empty.admin.send("PATCH", "/contexts", {"contexts": {names[6]: names[6]}})
    assert refusal(seventh) == (422, "too_many_contexts")
    assert empty.rows("SELECT count(context) FROM activities") == [(6,)]


def test_a_forbidden_transition_reaches_devices_that_still_run_the_starter(empty):
    device = empty.join()
    first = device.release()
    empty.admin("PATCH", "/transitions", {"source": "sitting", "target": "running", "weight": 0})
    empty.settle()
    model = device.model()
    assert device.release()["number"] == first["number"] + 1
    assert model.header.transitions[*map(model.activities.index, ["sitting", "running"])] == 0


def test_the_family_in_the_environment_is_applied_at_the_start(tmp_path):
    for family in ("hf-svm", None):
        with serving(settings_for(tmp_path, family=family)) as service:
            assert service.admin("GET", "/training")["family"] == "hf-svm"
            assert service.queued() == [("global", "")]


def test_an_unknown_family_lists_the_known_ones(common):
    response = common.admin.send("PUT", "/training", {"family": "astrology"})
    assert refusal(response) == (422, "unknown_family")
    assert "rules" in response.json()["message"]
    assert common.admin("GET", "/training")["family"] == "rules"


def test_an_imported_wearer_is_personalised_on_request(trained):
    wearer_id = trained.base()["wearers"][0]
    assert trained.admin.items(f"/wearers/{wearer_id}/outcomes") == []
    trained.admin("POST", f"/wearers/{wearer_id}/train")
    trained.settle()
    assert len(trained.admin.items(f"/wearers/{wearer_id}/outcomes")) == 3
