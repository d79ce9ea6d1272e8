from datetime import UTC, datetime

from rig.days import share
from rig.service import on_both, refusal, upload

NOON = datetime(2026, 6, 1, 12, tzinfo=UTC)


def names(caller, path="/activities"):
    return {activity["name"] for activity in caller("GET", path)}


def labels(device):
    return [label["activity"] for one in device.items("/recordings") for label in one["labels"]]


def test_what_a_wearer_types_is_theirs_until_it_is_shared(empty):
    first, second, third = (empty.join() for _ in range(3))
    first.record("dialysis", 4, really="sitting")
    assert "dialysis" in names(first) & names(empty.admin)
    assert "dialysis" not in names(second) | names(second, "/phone/activities")
    guess = second.send("PUT", "/recordings/a", upload("dialysis", really="sitting"))
    assert refusal(guess) == (422, "unknown_activity")
    assert second.send("POST", "/activities", {"name": "Dialysis"}).status_code == 201

    first("DELETE", "/me")
    assert ("dialysis" in names(second), "dialysis" in names(third)) == (True, False)
    empty.admin("PATCH", "/activities", {"name": "dialysis", "shared": True})
    assert "dialysis" in names(third)


def test_shared_sets_learn_it_only_then(trained, brief_training):
    trained.join(consent=True).enrol(["rowing"])
    trained.admin("POST", "/rounds")
    trained.settle()
    assert "rowing" not in trained.base()["contexts"]
    trained.admin("PATCH", "/activities", {"name": "rowing", "shared": True})
    trained.settle()
    assert "rowing" in trained.base()["contexts"]


@on_both
def test_merging_and_removing_reach_labels_days_and_later_uploads(empty):
    device, model = empty.join(), ("sitting", "walking", "stroll")
    device.record("stroll", 4, really="walking")
    share(device, NOON, ("walking", 8), ("running", 8), activities=model)

    def day():
        [found] = device.items("/days")
        return found["minutes"], found["bouts"], found["unknown_min"]

    assert day()[0] == {"stroll": 8, "walking": 8}
    empty.admin("PATCH", "/activities", {"name": "stroll", "new_name": "amble"})
    assert (labels(device), "amble" in names(empty.join())) == (["amble"], False)
    empty.admin("PATCH", "/activities", {"name": "amble", "new_name": "walking"})
    device.record("stroll", 4, really="walking", key="from-the-outbox")
    assert (labels(device), day()) == (["walking"] * 2, ({"walking": 16}, {"walking": 1}, 0))
    assert names(empty.admin).isdisjoint({"stroll", "amble"})

    empty.admin("DELETE", "/activities?name=walking")
    assert (labels(device), day()) == ([], ({}, {}, 16))
    assert {one["state"] for one in device.items("/recordings")} == {"quarantined"}
    assert refusal(empty.admin.send("DELETE", "/activities?name=walking"))[0] == 404
    empty.admin("POST", "/activities", {"name": "walking"})
    assert day() == ({"walking": 8}, {"walking": 1}, 8)
