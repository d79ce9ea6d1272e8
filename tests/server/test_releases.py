import hashlib
from base64 import b64decode

import pytest
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey
from sqlalchemy import event

from actiserv import Model
from rig.motion import COMMON
from rig.service import LATEST, on_postgres, refusal

pytestmark = pytest.mark.usefixtures("brief_training")


def test_an_empty_service_gives_each_profile_its_starter(common):
    for sensors in ("accel+gyro", "accel", "linear"):
        device = common.join(sensors=sensors)
        release = device.release()
        assert (release["stage"], release["number"]) == ("base", 1)
        assert device("GET", f"/sets/{release['set_sha256']}") == Model.starter(sensors).to_bytes()


def test_a_device_that_names_no_format_gets_the_first_on_every_route(common):
    device = common.join()
    device.release()
    own, base = f"/wearers/{device.id}", f"/sets/{device.items('/releases')[0]['set_id']}/model"
    routes = [(device, "/model"), (device, "/releases/1/model"), (common.admin, base)]
    routes += [(common.admin, f"{own}/model"), (common.admin, f"{own}/releases/1/model")]
    for caller, path in routes:
        assert caller("GET", path) == Model.starter().in_format(1).to_bytes()
        assert caller("GET", path, params={"format": 9}) == Model.starter().to_bytes()
        assert caller.send("GET", path, params={"format": 0}).status_code == 422
    held = {"If-None-Match": device.send("GET", "/sync").headers["ETag"]}
    assert device.send("GET", "/sync", headers=held, params=LATEST).status_code == 200


@pytest.mark.parametrize("asked", [{}, LATEST], ids=["format 1", "the latest"])
def test_a_release_can_be_verified_from_the_schema_alone(empty, asked):
    device = empty.join().enrol(["rowing", "walking"])
    empty.settle()
    release = device("GET", "/sync", params=asked)["release"]
    assert release["stage"] == "retrained"
    fields = ["wearer", "number", "stage", "sensors", "set_sha256", "mask_sha256"]
    lines = "actiserv release 1\n" + "".join(f"{release[field] or ''}\n" for field in fields)
    key = Ed25519PublicKey.from_public_bytes(b64decode(device.public_key))
    key.verify(b64decode(release["signature"]), lines.encode())
    with pytest.raises(InvalidSignature):
        key.verify(b64decode(release["signature"]), lines.replace(device.id, "other").encode())

    module_set = device("GET", f"/sets/{release['set_sha256']}")
    assert hashlib.sha256(module_set).hexdigest() == release["set_sha256"]
    assert len(module_set) == release["set_bytes"]
    whole = module_set + b64decode(release["mask"] or "")
    assert whole == device("GET", "/model", params=asked)
    assert Model.from_bytes(whole).format == asked.get("format", 1)


@on_postgres
def test_an_unchanged_sync_has_no_body_writes_nothing_and_reads_no_model(enrolled):
    service, device = enrolled
    held = {"If-None-Match": device.send("GET", "/sync").headers["ETag"]}
    statements = []
    event.listen(
        service.app.state.engine, "before_cursor_execute", lambda *call: statements.append(call[2])
    )
    response = device.send("GET", "/sync", headers=held)
    assert (response.status_code, response.content) == (304, b"")
    assert 0 < len(statements) <= 7
    assert all(text.startswith("SELECT") and ".data " not in text for text in statements)

    device.record("walking", key="more")
    assert device("GET", "/sync", headers=held)["training"]


def test_a_new_base_reaches_wearers_as_they_sync_with_no_job_for_any(enrolled):
    service, device = enrolled
    idle = service.join()
    first, own = idle.release(), device.release()
    service.import_wearer(4)
    assert service.settle() == 1
    assert idle.release()["set_sha256"] == service.base()["sha256"] != first["set_sha256"]
    assert idle.release()["number"] == first["number"] + 1
    assert device.release() == own
    assert service.queued() == []


def test_a_model_built_on_the_starter_is_rebuilt_once_there_is_a_community(empty):
    device = empty.join().enrol(["rowing", "walking"])
    empty.settle()
    assert "standing" in device.model().activities
    for number in range(2):
        empty.import_wearer(number)
    empty.settle()
    assert device("GET", "/sync")["training"]
    assert empty.settle() == 1
    assert set(device.model().activities) == {*COMMON, "rowing"}
    assert not device("GET", "/sync")["training"]


@on_postgres
def test_a_rollback_is_a_new_release_and_a_pin_holds_it(enrolled):
    service, device = enrolled
    own = device.release()

    service.admin("POST", f"/wearers/{device.id}/rollback", {"number": 1, "pin": True})
    device.record("rowing", key="more", seed=5)
    service.settle()
    rolled = device.release()
    assert (rolled["set_sha256"], rolled["number"]) == (service.base()["sha256"], own["number"] + 1)
    assert "pinned" in device.items("/outcomes")[0]["reason"]

    service.admin("DELETE", f"/wearers/{device.id}/pin")
    service.settle()
    assert "rowing" in device.model().activities
    actions = [entry["action"] for entry in service.admin.items("/audit")]
    assert actions[:2] == ["unpin", "roll_back"]


def test_a_pinned_or_rolled_back_base_does_not_follow_the_newest(trained):
    pinned, rolled = trained.join(), trained.join()
    old = rolled.release()["set_sha256"]
    trained.admin("PUT", f"/wearers/{pinned.id}/pin")
    trained.import_wearer(4)
    trained.settle()
    assert rolled.release()["set_sha256"] != old
    trained.admin("POST", f"/wearers/{rolled.id}/rollback", {"number": 1})
    assert pinned.release()["set_sha256"] == rolled.release()["set_sha256"] == old


@on_postgres
def test_a_retired_base_is_replaced_even_for_those_who_pinned_it(trained):
    device, retired = trained.join(), trained.base()
    trained.admin("PUT", f"/wearers/{device.id}/pin")
    trained.admin("POST", f"/sets/{retired['id']}/retire")
    assert device.release() is None
    assert device.send("GET", f"/sets/{retired['sha256']}").status_code == 404
    trained.settle()
    assert trained.base()["id"] != retired["id"]
    assert device.items("/releases")[0]["set_id"] == trained.base()["id"]
    rollback = trained.admin.send("POST", f"/wearers/{device.id}/rollback", {"number": 1})
    assert refusal(rollback) == (409, "withdrawn")


def test_a_starter_cannot_be_retired(common):
    starter = common.admin.items("/sets?kind=starter")[0]
    assert refusal(common.admin.send("POST", f"/sets/{starter['id']}/retire")) == (409, "starter")
