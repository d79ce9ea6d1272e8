from rig.pages import Operator, words_of
from rig.service import refusal


def test_everyone_runs_one_model_until_the_freeze_ends(enrolled, brief_training):
    service, device = enrolled
    own = device.model().name
    frozen = service.admin("PUT", "/freeze")["models"]["accel+gyro"]
    assert own != device.model().name == frozen

    service.import_wearer(7)
    device.record("rowing", key="more", seed=5)
    service.settle()
    newcomer, number = service.join(), device.release()["number"]
    assert not service.base()["sha256"].startswith(frozen)
    assert {device.model().name, newcomer.model().name} == {frozen}
    assert device.items("/releases")[0]["number"] == number
    rollback = service.admin.send("POST", f"/wearers/{device.id}/rollback", {"number": 1})
    assert refusal(rollback) == (409, "frozen")

    service.admin("DELETE", "/freeze")
    assert service.admin("GET", "/freeze") == {"since": None, "models": {}, "replacements": []}
    assert device.model().name == own
    assert service.base()["sha256"].startswith(newcomer.model().name)


def test_a_frozen_studys_operator_is_told_what_a_withdrawal_replaced(trained, brief_training):
    device = trained.join()
    frozen = trained.admin("PUT", "/freeze")["models"]["accel+gyro"]
    assert device.model().name == frozen
    trained.admin("DELETE", f"/wearers/{trained.admin.items('/wearers?search=w0')[0]['id']}")
    assert device.release() is None
    trained.settle()
    successor = trained.admin("GET", "/freeze")["models"]["accel+gyro"]
    assert frozen != successor == device.model().name == trained.base()["sha256"][:12]
    told = trained.admin("GET", "/freeze")["replacements"]
    assert [(each["was"], each["model"]) for each in told if each["sensors"] == "accel+gyro"] == [
        (frozen, successor)
    ]
    assert f"are made by {successor}" in words_of(Operator(trained).get("/"))


def test_a_pinned_model_that_was_withdrawn_during_a_freeze_is_rebuilt_after_it(
    enrolled, brief_training
):
    service, device = enrolled
    service.admin("PUT", f"/wearers/{device.id}/pin")
    service.admin("PUT", "/freeze")
    service.admin("DELETE", f"/wearers/{service.base()['wearers'][0]}")
    service.settle()
    assert "rowing" not in device.model().activities
    service.admin("DELETE", "/freeze")
    service.settle()
    assert "rowing" in device.model().activities
    assert device("GET", "/me")["pinned"]
