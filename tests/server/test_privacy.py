import io
import json
import zipfile

import numpy as np
import pytest
from sqlalchemy import select

from actiserv import Model
from actiserv_readers.study import read_study
from actiserv_server.activities.service import add_activities
from actiserv_server.audit.service import record
from actiserv_server.operations.backup import restore
from actiserv_server.privacy.erasure import erase
from actiserv_server.storage.schema import metadata
from actiserv_server.wearers.tables import Wearer
from actiserv_workers import global_trainer, personal_trainer
from rig.motion import COMMON, motion
from rig.races import overlapping
from rig.service import on_both, on_postgres, packed, refusal, serving, settings_for

pytestmark = pytest.mark.usefixtures("brief_training")


def everything_stored(service):
    with service.sessions() as session:
        rows = [session.execute(select(table)).all() for table in metadata.sorted_tables]
    return repr([tuple(row) for table in rows for row in table])


def test_an_export_is_a_study_with_the_same_samples_and_labels(common, tmp_path):
    device, samples = common.join(name="=1+1"), motion("walking", 12)
    labels = [{"activity": "walking", "end_s": 5}, {"activity": "sitting", "start_s": 6.5}]
    device("PUT", "/recordings/a", {"labels": labels, "visit": 2, "signal": packed(samples)})
    device("PUT", "/reports/b", {"works": False, "note": "slow"})
    (tmp_path / "own.zip").write_bytes(exported := device("GET", "/me/export"))

    study = read_study(tmp_path / "own.zip")
    (entry,) = study.entries
    assert (entry.wearer, entry.visit) == ("'=1+1", 2)
    spans = [(span.activity, span.start_s, span.end_s) for span in entry.spans]
    assert spans == [("walking", 0, 5), ("sitting", 6.5, 12)]
    np.testing.assert_allclose(study.load(entry).samples, samples, atol=1e-5)
    history = json.loads(zipfile.ZipFile(io.BytesIO(exported)).read("wearer.json"))
    assert [report["note"] for report in history["reports"]] == ["slow"]


def test_data_without_consent_shapes_nobody_elses_model(enrolled, community_backup, tmp_path):
    service, device = enrolled
    assert "rowing" in device.model().activities

    restore(settings := settings_for(tmp_path / "without"), community_backup)
    with serving(settings) as without:
        made = []
        for each in (service, without):
            each.import_wearer(4)
            each.settle()
            made.append([member["sha256"] for member in each.admin.items("/sets")])
    assert made[0] == made[1]


@on_postgres
def test_withdrawal_destroys_the_sets_made_with_the_data_and_serves_their_holders(enrolled):
    service, leaver = enrolled
    leaver("PATCH", "/me", {"consent": True})
    service.settle()
    other = service.join()
    other.record("paddling", really="rowing", seed=3)
    service.settle()
    held = other.release()
    assert "rowing" in other.model().activities

    leaver("PATCH", "/me", {"consent": False})
    assert other.release() is None
    assert other.send("GET", f"/sets/{held['set_sha256']}").status_code == 404
    service.settle()
    assert other.release()["number"] > held["number"]
    assert set(other.model().activities) == {*COMMON, "paddling"}
    assert leaver.id not in service.base()["wearers"]
    assert "rowing" in leaver.model().activities
    others = f"SELECT data FROM module_sets WHERE coalesce(owner_id, '') != '{leaver.id}'"
    kept = [Model.from_bytes(data) for (data,) in service.rows(others) if data]
    assert not any("rowing" in model.activities for model in kept)


@on_both
def test_erasure_leaves_no_trace_in_any_table_or_file(trained):
    leaver = trained.join(consent=True, name="a-telling-name").enrol()
    leaver.record("a-telling-hobby", really="rowing", key="hobby", seed=1)
    trained.admin("PATCH", "/activities", {"name": "a-telling-hobby", "shared": True})
    leaver("POST", "/activities", {"name": "a-telling-word"})
    trained.admin("PATCH", "/activities", {"name": "a-telling-word", "new_name": "walking"})
    leaver("PUT", "/reports/a", {"works": False, "note": "a-telling-note"})
    leaver("PUT", "/corrections/b", {"activity": "walking", "signal": packed(motion("walking", 3))})
    trained.settle()
    trained.admin("POST", f"/recordings/{trained.admin.items('/recordings')[1]['id']}/trim", {})
    holder = trained.join()
    assert "a-telling-hobby" in holder.model().activities
    assert "a-telling" in everything_stored(trained)

    leaver("DELETE", "/me")
    assert refusal(leaver.send("GET", "/me")) == (401, "bad_token")
    sample = motion("rowing", 20, seed=1)[500].astype("<f4").tobytes()
    for path in trained.settings.data_dir.glob("*"):
        assert not any(trace in path.read_bytes() for trace in (b"a-telling", sample))
    trained.settle()
    assert "a-telling" not in everything_stored(trained)
    assert leaver.id not in everything_stored(trained)
    assert set(holder.model().activities) == set(COMMON)


@on_postgres
def test_erasure_reaches_what_was_being_stored_as_it_began(empty):
    leaver = empty.join()
    with overlapping(empty) as (session, start):
        add_activities(session, ["a-telling-hobby"], wearer_id=leaver.id)
        record(session, "change_wearer", wearer_id=leaver.id, name="a-telling-name")
        erasure = start(lambda: leaver.send("DELETE", "/me"))
    assert erasure.result().status_code == 204
    assert "a-telling" not in everything_stored(empty)


@on_postgres
@pytest.mark.parametrize("by_operator", [False, True])
def test_a_change_that_meets_an_erasure_finds_nobody(empty, by_operator):
    leaver = empty.join()
    caller, path = (empty.admin, f"/wearers/{leaver.id}") if by_operator else (leaver, "/me")
    with overlapping(empty) as (session, start):
        erase(session, session.get(Wearer, leaver.id))
        change = start(lambda: caller.send("PATCH", path, {"name": "late"}))
    assert refusal(change.result()) == (404, "not_found")


@on_both
def test_when_everyone_is_erased_devices_return_to_the_starter(trained):
    device = trained.join()
    device.release()
    for wearer_id in trained.base()["wearers"]:
        trained.admin("DELETE", f"/wearers/{wearer_id}")
    trained.settle()
    assert device.model().name == Model.starter().name


@pytest.mark.parametrize(
    ("trainer", "step"), [(global_trainer, "train_candidate"), (personal_trainer, "personalize")]
)
@on_postgres
def test_erasure_during_training_is_not_undone_by_the_job(trained, monkeypatch, trainer, step):
    leaver = trained.import_wearer(4, [*COMMON, "rowing"])
    if trainer is personal_trainer:
        trained.settle()
    device, real = trained.join(), getattr(trainer, step)

    def interrupted(*arguments, **options):
        monkeypatch.undo()
        trained.admin("DELETE", f"/wearers/{leaver}")
        return real(*arguments, **options)

    monkeypatch.setattr(trainer, step, interrupted)
    device.record("paddling", really="rowing")
    while trained.run("personal") or trained.run("global"):
        pass
    kept = trained.rows("SELECT data FROM module_sets WHERE data IS NOT NULL")
    assert not any("rowing" in Model.from_bytes(data).activities for (data,) in kept)
    assert ("overtaken", True) in [
        item for job in trained.admin.items("/jobs") for item in (job["result"] or {}).items()
    ]
