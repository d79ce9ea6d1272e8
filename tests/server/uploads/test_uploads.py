import gzip
import shutil

import numpy as np
import pytest

from actiserv_core.wire.signal import MOST_SAMPLES, unpack_signal
from rig.exports import RATE_HZ, SECRETS, WRITERS, walk, zipped
from rig.motion import write_recording, write_study
from rig.service import refusal, serving, settings_for


def send(device, path, key="walk", **query):
    query = {"activity": "Walking ", "filename": path.name} | query
    return device.send("PUT", f"/files/{key}", content=path.read_bytes(), params=query)


def zipped_study(folder):
    return shutil.make_archive(folder, "zip", folder)


def send_study(service, folder):
    with open(zipped_study(folder), "rb") as file:  # noqa: PTH123
        return service.admin.send("POST", "/studies", files={"file": ("Ours.zip", file)})


def test_an_export_becomes_a_recording_once_and_starts_training(empty, tmp_path):
    device, path = empty.join(), WRITERS["sensor_logger_iphone_zip"].write(tmp_path, walk())
    first, again = send(device, path), send(device, path)
    assert (first.status_code, again.status_code) == (201, 200)
    assert first.json()["format"] == "sensor_logger"
    assert first.json()["rate_hz"] == pytest.approx(RATE_HZ)
    [(signal,)] = empty.rows("SELECT signal FROM recordings")
    np.testing.assert_allclose(unpack_signal(signal).samples, walk(), atol=0.01)
    assert device("GET", "/recordings/walk")["labels"][0]["activity"] == "walking"
    assert ("personal", device.id) in empty.queued()
    assert refusal(send(device, path, activity="running")) == (409, "id_conflict")


def test_a_form_carries_the_name_that_tells_the_sensor(common, tmp_path):
    folder = WRITERS["sensor_logger_folder"].write(tmp_path, walk())
    file = {"file": ("Accelerometer.csv", (folder / "Accelerometer.csv").read_bytes())}
    receipt = common.join()("PUT", "/files/a", files=file, params={"activity": "walking"})
    assert receipt["sensors"] == "linear"
    assert any("Without gravity" in warning for warning in receipt["warnings"])


def test_places_ids_and_birth_dates_never_reach_the_disk(tmp_path):
    with serving(settings_for(tmp_path / "data")) as service:
        for name, writer in WRITERS.items():
            (folder := tmp_path / name).mkdir()
            if (path := writer.write(folder, walk())).is_file():
                query = {"wearer": "w", "activity": "walking", "filename": path.name}
                service.admin("POST", "/files", content=path.read_bytes(), params=query)
        assert service.count("recordings") > 15
    stored = b"".join(path.read_bytes() for path in (tmp_path / "data").glob("*.db*"))
    assert b"walking" in stored
    assert [secret for secret in SECRETS if secret.encode() in stored] == []


def test_a_refusal_names_the_parameter_that_mends_it(common, tmp_path):
    device, path = common.join(), tmp_path / "bare.csv"
    np.savetxt(path, walk()[:, :3], delimiter=",", header="x,y,z", comments="")
    refused = send(device, path)
    assert refusal(refused) == (422, "no_time")
    assert "?rate=" in refused.json()["message"]
    assert send(device, path, rate=RATE_HZ).status_code == 201
    assert refusal(send(device, path, "b", rate=RATE_HZ, activity="wakling"))[0] == 422
    assert refusal(send(device, path, "b", rate=2)) == (422, "too_slow")


@pytest.mark.parametrize(
    ("content", "answer"),
    [
        (lambda: b"", (422, "no_samples")),
        (lambda: b"PK\x03\x04 and no more", (422, "damaged_file")),
        (lambda: zipped({"../up.csv": "1,2,3"}), (422, "unsafe_path")),
        (lambda: zipped({"a.csv": bytes(70 << 20)}), (413, "too_large")),
        (lambda: gzip.compress(b"x,y,z\n" + b"1,2,9\n" * (MOST_SAMPLES + 1)), (413, "too_large")),
    ],
)
def test_a_bad_file_is_refused_and_stores_nothing(common, content, answer):
    device, query = common.join(), {"activity": "walking", "rate": 50}
    assert refusal(device.send("PUT", "/files/a", content=content(), params=query)) == answer
    assert device.items("/recordings") == []


def test_a_file_that_takes_too_long_to_read_is_refused(common, tmp_path, monkeypatch):
    monkeypatch.setattr("actiserv_server.uploads.reading.READING_CPU_S", -1)
    path = WRITERS["study_table"].write(tmp_path, walk())
    assert refusal(send(common.join(), path)) == (413, "too_large")


def test_a_file_over_the_limit_is_refused_declared_or_not(tmp_path):
    with serving(settings_for(tmp_path, file_bytes=2000)) as service:
        for content in (bytes(2001), iter([bytes(1500)] * 2)):
            response = service.admin.send("POST", "/studies", content=content)
            assert refusal(response) == (413, "too_large")


def test_a_study_is_added_once_and_can_be_relabelled(empty, tmp_path):
    study = write_study(tmp_path / "study", wearers=2, seconds=4)
    receipt = send_study(empty, study).json()
    assert (receipt["study"], receipt["wearers"], receipt["added"]) == ("Ours", 2, 6)
    assert empty.queued() == [("global", "")]
    labels = study / "labels.csv"
    labels.write_text(labels.read_text().replace("w1,1,running", "w1,1,jogging"))
    again = send_study(empty, study).json()
    assert (again["added"], again["relabelled"], again["unchanged"]) == (0, 1, 5)
    assert (empty.count("wearers"), empty.count("recordings")) == (2, 6)


def test_a_recording_that_was_stopped_too_soon_spoils_no_study(empty, tmp_path):
    study = write_study(tmp_path / "study", wearers=2, seconds=4)
    write_recording(study / "w1-v1-running.csv", walk(1))
    receipt = send_study(empty, study).json()
    assert receipt["added"] == 5
    assert "Skipped: w1-v1-running.csv" in " ".join(receipt["warnings"])


def test_a_study_with_one_bad_file_stores_nothing(empty, tmp_path):
    study = write_study(tmp_path / "study", wearers=2, seconds=4)
    (study / "w1-v1-running.csv").write_text("Dear diary")
    response = send_study(empty, study)
    assert refusal(response) == (422, "not_motion")
    assert "w1-v1-running.csv" in response.json()["message"]
    assert (empty.count("wearers"), empty.count("recordings")) == (0, 0)
