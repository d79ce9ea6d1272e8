import stat
from datetime import timedelta

import pytest
from sqlalchemy import select

from actiserv import InputError
from actiserv_server.operations.backup import back_up, restore
from actiserv_server.storage.base import now
from actiserv_server.storage.schema import metadata
from rig.service import new_database, on_both, serving, settings_for
from rig.stack import actiserv


def contents(service):
    with service.sessions() as session:
        return {
            table.name: session.execute(select(table).order_by(*table.primary_key)).all()
            for table in metadata.sorted_tables
        }


@on_both
def test_a_service_moves_to_the_other_database_and_devices_carry_on(enrolled, postgres, tmp_path):
    service, device = enrolled
    device("PUT", "/reports/a", {"works": True, "note": "ünïcode"})
    saved, model = contents(service), device.model()
    back_up(service.settings, tmp_path / "backup.zip")
    service.admin("POST", f"/wearers/{device.id}/rollback", {"number": 1})
    passed = device.release()["number"]

    other = None if service.settings.database_url else new_database(postgres)
    restore(settings := settings_for(tmp_path / "moved", other), tmp_path / "backup.zip")
    with serving(settings) as moved:
        found = contents(moved)
        assert found.pop("releases")[:-1] == saved.pop("releases")
        names = [
            [(row.id, row.name, row.created_at) for row in each.pop("wearers")]
            for each in (found, saved)
        ]
        assert names[0] == names[1]
        assert found == saved

        device.http = moved.http
        assert device.release()["number"] > passed
        assert device.model().name == model.name
        assert moved.join().public_key == device.public_key
        device.record("walking", key="later", seed=8)
        assert moved.settle() == 1


@on_both
def test_devices_carry_on_when_a_newer_backup_is_restored_after_an_older(
    empty, request, database, tmp_path, monkeypatch
):
    def on_day(day):
        monkeypatch.setattr(
            "actiserv_server.operations.backup.now", lambda: joined + timedelta(day)
        )

    device, joined = empty.join(), now()
    device.release()
    for day in (1, 7):
        on_day(day)
        back_up(empty.settings, tmp_path / f"{day}.zip")

    numbers = []
    for day, saved_on in ((8, 1), (9, 7)):
        on_day(day)
        url = new_database(request.getfixturevalue("postgres")) if database == "postgres" else None
        restore(settings := settings_for(tmp_path / str(day), url), tmp_path / f"{saved_on}.zip")
        with serving(settings) as restored:
            device.http = restored.http
            numbers.append(device.release()["number"])
    assert numbers[0] < numbers[1]


@on_both
def test_restoring_never_replaces_wearers(trained, community_backup):
    before = contents(trained)
    with pytest.raises(InputError, match="already has wearers"):
        restore(trained.settings, community_backup)
    assert contents(trained) == before


@pytest.mark.parametrize(
    "damage", ["flipped", "cut", "encrypted", "bzip2", "lzma", "offset", "other"]
)
def test_a_damaged_backup_is_refused_before_anything_is_written(community_backup, tmp_path, damage):
    data = bytearray(community_backup.read_bytes())
    entry = data.rindex(b"PK\1\2")
    place, bits = {
        "encrypted": (entry + 8, 1),
        "bzip2": (entry + 10, 4),
        "lzma": (entry + 10, 6),
        "offset": (-3, 1),
    }.get(damage, (len(data) // 2, 1))
    data[place] ^= bits
    damaged = {"cut": data[:-99], "other": b"file,wearer"}.get(damage, data)
    (tmp_path / "backup.zip").write_bytes(damaged)
    with pytest.raises(InputError, match="is damaged"):
        restore(settings_for(tmp_path / "data"), tmp_path / "backup.zip")
    assert not (tmp_path / "data").exists()


def test_the_commands_round_trip_and_refuse_in_one_line(community_backup, tmp_path):
    restored = actiserv("restore", community_backup, cwd=tmp_path)
    assert restored.stdout == "Restored 3 wearers and 9 recordings.\n"
    assert "Saved 3 wearers" in actiserv("backup", "again.zip", cwd=tmp_path).stdout
    assert stat.S_IMODE((tmp_path / "again.zip").stat().st_mode) == 0o600
    refused = actiserv("backup", "none.zip", "--data-dir", "mistyped", cwd=tmp_path)
    assert (refused.returncode, len(refused.stderr.splitlines())) == (2, 1)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["actiserv-data", "again.zip"]
