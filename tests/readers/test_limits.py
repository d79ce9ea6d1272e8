import gc
import gzip
import io
import struct
import tracemalloc
import zipfile
from functools import cache

import cbor2
import pytest

from actiserv import InputError
from actiserv_readers import limits
from actiserv_readers.source import open_path
from actiserv_readers.study import read_study
from rig.exports import table, walk, zipped
from rig.exports.writing import elapsed, workbook

SOUND = table("time_s,ax,ay,az", elapsed(walk()), walk()[:, :3])


@cache
def swelling():
    """Unpacks to 80 MB of a row that repeats."""
    return (
        gzip.compress(SOUND.encode()) + gzip.compress(b"9,0,0,9.8%s\n" % (b" " * 990) * 1000) * 80
    )


def many_members(count):
    """The index alone, with one entry repeated."""
    content = zipped({"a.csv": ""})
    start, end = content.index(b"PK\x01\x02"), content.index(b"PK\x05\x06")
    index = content[start:end] * count
    ending = struct.pack("<4s4H2LH", b"PK\x05\x06", 0, 0, 1, 1, len(index), start, 0)
    return content[:start] + index + ending


def with_a_far_cell():
    with zipfile.ZipFile(io.BytesIO(workbook({"a": [[1], [2]]}))) as book:
        files = {name: book.read(name) for name in book.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    files[sheet] = files[sheet].replace(b'"A2"', b'"XFD1048576"')
    return zipped(files)


def in_bzip2():
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_BZIP2) as archive:
        archive.writestr("a.csv", SOUND)
    return content.getvalue()


def with_references():
    rows = [[1.0] * 3] * 100
    return cbor2.dumps({"interval_ms": 10, "sensors": [], "values": rows}, value_sharing=True)[2:]


EXCESSES = {
    "gzip": (swelling, "too_large"),
    "gzip in a zip": (lambda: zipped({"a.csv.gz": swelling() + bytes(1 << 20)}), "too_large"),
    "zip": (lambda: zipped({"a.csv": bytes(65 << 20)}), "too_large"),
    "zip in a zip": (lambda: zipped({"a.zip": zipped({"a.csv": SOUND})}), "several_recordings"),
    "bzip2": (in_bzip2, "unsupported_format"),
    "members": (lambda: many_members(7 * limits.MOST_MEMBERS), "too_large"),
    "tables": (
        lambda: zipped({f"{n}.csv": "1" for n in range(limits.MOST_PARTS + 1)}),
        "several_recordings",
    ),
    "first line": (lambda: b"1," * 5_000_000, "line_too_long"),
    "later line": (lambda: SOUND + "1" * (limits.LONGEST_LINE_BYTES + 1) + "\n", "line_too_long"),
    "columns": (lambda: ("1," * limits.MOST_COLUMNS + "1\n") * 3, "not_motion"),
    "nested objects": (lambda: '{"a":' * 20 + "1" + "}" * 20, "too_deep"),
    "nested lists": (lambda: '{"a":' + "[" * 100_000, "too_deep"),
    "json values": (lambda: '{"a":"' + "," * (limits.MOST_JSON_VALUES + 1), "too_large"),
    "cbor references": (with_references, "damaged_file"),
    "far cell": (with_a_far_cell, "damaged_file"),
}


@pytest.mark.parametrize("case", EXCESSES)
def test_past_a_limit_a_file_is_refused_in_bounded_memory(case, refused):
    make, code = EXCESSES[case]
    content = make()
    tracemalloc.start()
    try:
        assert refused(content)[0] == code
        assert tracemalloc.get_traced_memory()[1] < 100 << 20
    finally:
        tracemalloc.stop()


def test_a_line_may_be_as_long_as_the_limit(read):
    assert len(read("#" * limits.LONGEST_LINE_BYTES + "\n" + SOUND)[0]) == len(walk())


def test_a_table_that_turns_into_something_else_is_refused(refused):
    assert refused(SOUND + "1 2\n?,?,?\n" * 1_000_000)[0] == "damaged_file"


def test_reading_stops_when_its_time_is_up(read, refused):
    with limits.time_limit(cpu_s=0):
        assert refused(SOUND)[0] == "too_large"
    assert len(read(SOUND)[0]) == len(walk())


@pytest.mark.parametrize("path", ["../a.csv", "b/../../a.csv", "..\\a.csv", "{}", "C:\\a.csv"])
def test_no_path_in_an_archive_or_in_labels_leaves_its_folder(path, tmp_path, refused):
    (outside := tmp_path / "a.csv").write_text(SOUND)
    path = path.format(outside)
    assert refused(zipped({path: SOUND}), "a.zip")[0] == "unsafe_path"
    (study := tmp_path / "study").mkdir()
    (study / "labels.csv").write_text(f"file,wearer,activity\n{path},w,walking\n")
    with pytest.raises(InputError, match="outside its folder"):
        read_study(study)


@pytest.mark.parametrize("named", ["link.csv", "up/a.csv"])
def test_no_link_leads_out_of_a_study(named, tmp_path):
    (tmp_path / "a.csv").write_text(SOUND)
    (folder := tmp_path / "study").mkdir()
    (folder / "link.csv").symlink_to(tmp_path / "a.csv")
    (folder / "up").symlink_to(tmp_path)
    (folder / "labels.csv").write_text(f"file,wearer,activity\n{named},w,walking\n")
    with pytest.raises(InputError, match=r"outside its folder|not in the study"):
        (study := read_study(folder)).load(study.entries[0])


def test_labels_have_a_limit_too(tmp_path):
    (tmp_path / "labels.csv").write_text("file,wearer,activity\n" + "a,w,x\n" * limits.MOST_LABELS)
    with pytest.raises(InputError, match="200,000 lines"):
        read_study(tmp_path)


def test_what_a_document_is_sorted_into_does_not_outlive_it(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(scratch := tmp_path / "scratch"))
    scratch.mkdir()
    rows = (f'{{"time": {row / 50}, "ax": 0, "ay": 0, "az": 9.8}}' for row in range(9))
    (path := tmp_path / "a.json").write_text("\n".join(rows))
    source = open_path(path)
    assert (len(source.read()), len([*scratch.iterdir()])) == (9, 1)
    del source
    gc.collect()
    assert not [*scratch.iterdir()]
