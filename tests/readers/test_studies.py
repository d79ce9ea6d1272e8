import json
import shutil

import numpy as np
import pytest

from actiserv import InputError
from actiserv_core.signal.recording import Span
from actiserv_readers.study import Entry, read_study
from rig.exports import WRITERS, walk
from rig.exports.respelling import RESPELLINGS
from rig.motion import write_recording, write_study
from rig.needs import shared

LABELS = """file,wearer,visit,activity,start_s,end_s
data/w01.csv,Zoë,2,walking,0.5,3.25
data/w01.csv,Zoë,2,running,3.25,8
"""
ENTRY = Entry("data/w01.csv", "Zoë", 2, (Span("walking", 0.5, 3.25), Span("running", 3.25, 8)))


@pytest.fixture
def labelled(tmp_path):
    def labelled(labels):
        WRITERS["study_table"].write(tmp_path / "data", walk(1))
        content = labels.encode() if isinstance(labels, str) else labels
        (tmp_path / "labels.csv").write_bytes(content)
        warnings = []
        return read_study(tmp_path, warn=warnings.append).entries, warnings

    return labelled


@pytest.mark.parametrize("respelling", RESPELLINGS)
def test_labels_saved_another_way_read_alike(respelling, labelled):
    assert labelled(RESPELLINGS[respelling](LABELS)) == ([ENTRY], [])


@pytest.mark.parametrize(
    "row",
    [
        "DATA\\W01.CSV, ZOË ,2.0,Running ,3.25 s,0:08".encode(),
        "./data/w01.csv,Zoe\N{COMBINING DIAERESIS},2,running.,3.25,8".encode(),
        "data/w01.csv,Zoë,2,running,3.25,8".encode("cp1252"),
    ],
)
def test_a_row_typed_another_way_means_the_same(row, labelled):
    assert labelled(LABELS[: LABELS.rindex("data")].encode() + row) == ([ENTRY], [])


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1251", ["ходьба", "лежит", "сидит"]),
        ("gbk", ["走路", "跑步", "坐着"]),
        ("cp932", ["歩く", "走る", "座る"]),
        ("euc_kr", ["걷기", "달리기", "앉기"]),
    ],
)
def test_an_eastern_code_page_is_guessed_and_told(page, names, labelled):
    rows = (f"data/w01.csv,w,{name},{n},{n + 1}\n" for n, name in enumerate(names))
    [entry], [warning] = labelled(f"file,wearer,activity,start,end\n{''.join(rows)}".encode(page))
    assert [span.activity for span in entry.spans] == names
    assert page in warning


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ("activity", "what", "needs a header"),
        ("running", "", "line 3: the activity is empty"),
        ("3.25,8", "8,3.25", "line 3: the label runs from 8 to 3.25"),
        ("0.5", "soon", "line 2: 'soon' is not a time"),
        ("0.5", "500 ms", "line 2: '500 ms' is not a time"),
        ("w01", "w02", "line 2: data/w02.csv is not in the study"),
        ("2,running", "1,running", "line 3: data/w01.csv is already visit 2"),
    ],
)
def test_a_bad_label_is_named_with_its_line(old, new, told, labelled):
    with pytest.raises(InputError, match=told):
        labelled(LABELS.replace(old, new))


def test_labels_that_contradict_each_other_are_told(labelled):
    [warning] = labelled(LABELS.replace("3.25,8", "1,8"))[1]
    assert "walking and running overlap from 1 s" in warning


def test_labels_may_name_any_export_and_its_options(tmp_path):
    folder = WRITERS["sensor_logger_folder"].write(tmp_path / "study", walk())
    archive = WRITERS["phyphox_android_zip"].write(tmp_path / "study", walk())
    np.savetxt(tmp_path / "study/bare.txt", -walk())
    rows = f"{folder.name},a,walk\n{archive.name},b,walk\nbare.txt,c,walk,50,apple\n"
    (tmp_path / "study/labels.csv").write_text("file,wearer,activity,rate,sign\n" + rows)
    packed = shutil.make_archive(tmp_path / "packed", "zip", tmp_path, "study")
    for path in (tmp_path / "study", packed):
        study = read_study(path, warn=lambda _: None)
        assert study.wearers == ["a", "b", "c"]
        for entry in study.entries:
            np.testing.assert_allclose(study.load(entry).samples[:, :3], walk()[:, :3], atol=1e-3)


@pytest.mark.parametrize(
    ("layout", "wearers"),
    [
        ("{activity}", ["wearer"]),
        ("data/{wearer}/{activity}", ["p1", "p2"]),
        ("{activity}/{wearer}", ["p1", "p2"]),
    ],
)
@pytest.mark.parametrize("writer", ["sensor_logger_folder", "phyphox_android_zip", "metawear"])
def test_folders_named_for_their_activity_are_a_study(layout, wearers, writer, tmp_path):
    for wearer in wearers:
        for activity in ("Walking", "sitting"):
            folder = tmp_path / layout.format(wearer=wearer, activity=activity)
            WRITERS[writer].write(folder, walk(1))
    study = read_study(tmp_path)
    assert sorted((entry.wearer, entry.spans[0].activity) for entry in study.entries) == [
        (wearer, activity) for wearer in wearers for activity in ("sitting", "walking")
    ]
    assert study.load(study.entries[0]).sensors == "accel+gyro"


def test_an_edge_impulse_export_is_a_study(tmp_path):
    for split in ("training", "testing"):
        WRITERS["edge_impulse_cbor"].write(tmp_path / split, walk(1))
    (tmp_path / "testing/walking.1.cbor").rename(tmp_path / "testing/sample.cbor")
    labels = {"files": [{"path": "testing/sample.cbor", "label": {"label": "Running"}}]}
    (tmp_path / "info.labels").write_text(json.dumps(labels))
    found = [(entry.visit, entry.spans[0].activity) for entry in read_study(tmp_path).entries]
    assert found == [(2, "running"), (1, "walking")]


def labelled_samples(study, wearer, activity):
    for entry in study.entries:
        for span in entry.spans if entry.wearer == wearer else ():
            if span.activity == activity:
                recording = study.load(entry)
                inside = (recording.time_s >= span.start_s) & (recording.time_s < span.end_s)
                return recording.samples[inside]
    raise AssertionError(f"{wearer} has no {activity}")


@pytest.mark.parametrize(
    ("published", "converted", "wearer"),
    [
        ("hapt", "hapt", "w01"),
        ("motionsense", "motionsense", "w02"),
        ("wisdm", "wisdm-watch", "w1600"),
    ],
)
def test_a_published_layout_agrees_with_the_converted_study(published, converted, wearer):
    ours = read_study(shared(f"studies/published-layouts/{published}.zip"), warn=lambda _: None)
    theirs = read_study(shared(f"studies/{converted}.zip"))
    names = [
        {span.activity for entry in one.entries for span in entry.spans} for one in (ours, theirs)
    ]
    assert len(names[0]) > 3
    assert names[0] <= names[1]
    for activity in ("standing", "walking"):
        found, expected = (labelled_samples(one, wearer, activity) for one in (ours, theirs))
        np.testing.assert_allclose(found.mean(axis=0), expected.mean(axis=0), atol=1.5)
    np.testing.assert_allclose(found.std(axis=0), expected.std(axis=0), rtol=0.5)


@pytest.mark.parametrize(
    "note", ['"at a desk\nthen, on a sofa"', '"a\r\n\r\n""b"""', '"never closed']
)
def test_a_note_may_hold_a_line_break_and_swallows_no_row(note, labelled):
    header, first, second = LABELS.splitlines()
    assert labelled(f"{header},note\n{first},{note}\n{second},\n") == ([ENTRY], [])


def test_labels_with_no_rows_say_so(labelled):
    with pytest.raises(InputError, match="a header but no rows"):
        labelled("file,wearer,activity\n,,\n")


@pytest.mark.parametrize("rows", [0, 1, 100])
def test_a_recording_shorter_than_a_window_is_skipped_and_named(rows, tmp_path):
    folder, warnings = write_study(tmp_path / "study", wearers=1, seconds=4), []
    write_recording(folder / "w0-v1-walking.csv", walk()[:rows])
    study = read_study(folder, warn=warnings.append)
    names = [part.name for _, part in study.parts(study.entries)]
    assert names == ["w0-v1-sitting.csv", "w0-v1-running.csv"]
    assert any(warning.startswith("Skipped: w0-v1-walking.csv") for warning in warnings)
    with pytest.raises(InputError, match="No recording"):
        list(study.parts(study.entries[1:2]))
