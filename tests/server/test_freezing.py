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
    assert service.admin("GET", "/freeze") == {"since": None, "models": {}}
    assert device.model().name == own
    assert service.base()["sha256"].startswith(newcomer.model().name)


def test_a_withdrawal_passes_the_freeze_to_the_rebuilt_base(trained, brief_training):
    device = trained.join()
    frozen = trained.admin("PUT", "/freeze")["models"]["accel+gyro"]
    assert device.model().name == frozen
    trained.admin("DELETE", f"/wearers/{trained.admin.items('/wearers?search=w0')[0]['id']}")
    assert device.release() is None
    trained.settle()
    successor = trained.admin("GET", "/freeze")["models"]["accel+gyro"]
    assert frozen != successor == device.model().name == trained.base()["sha256"][:12]
    assert "replace_frozen_set" in {entry["action"] for entry in trained.admin.items("/audit")}
