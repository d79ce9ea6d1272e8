"""Whatever holds one recording, as a flat list of text files."""

import re
from pathlib import Path, PurePosixPath

from actiserv_core.errors import InputError
from actiserv_readers.containers.documents import is_cbor, is_json, list_document
from actiserv_readers.containers.files import File
from actiserv_readers.containers.folders import is_zip, list_zip
from actiserv_readers.containers.workbooks import is_workbook, list_sheets
from actiserv_readers.limits import MOST_TABLES
from actiserv_readers.units import squash

_MATLAB = (
    "is a MATLAB file, whose timetables only MATLAB can open. Export a CSV there: "
    "load('FILE.mat'); writetimetable(Acceleration, 'acceleration.csv')"
)
_NOT_READ = {
    rb"MATLAB \d": _MATLAB,
    rb"MD\xfc\x03": "is an Axivity .cwa file. Export raw CSV with OmGui or cwa-convert.",
    rb"Device Identity": "is a GENEActiv .bin file. Convert it to CSV with the GENEActiv software.",
    rb"PK\x03\x04.{26}(log|activity)\.bin": "is a .gt3x file. Export raw CSV in ActiLife.",
    rb"SQLite format 3": "is an SQLite database. Export the recording as CSV or JSON.",
}
_NEVER_MOTION = re.compile(
    r"\.(jpe?g|png|heic|mp4|mov|m4a|caf|wav|3gp|pdf|md|html?|kml|gpx|py)$", re.I
)


def unpack(file: File, *, location: Path | None = None) -> list[File]:
    """`location` is where the file lies on disk, if it does."""
    for signature, remedy in _NOT_READ.items():
        if re.match(signature, file.signature, re.S):
            raise InputError(f"{file.name} {remedy}", code="unsupported_format")
    if is_zip(file) and not is_workbook(file):
        return unpack_members(list_zip(file, location=location), file.name)
    return _converted(file)


def unpack_members(members: list[File], name: str) -> list[File]:
    members = [file for file in members if file.size_bytes and not _NEVER_MOTION.search(file.name)]
    if len(members) > MOST_TABLES or any(squash(file.name) == "labelscsv" for file in members):
        raise several_recordings(name)
    if len(members) == 1 and not is_zip(members[0]):
        return unpack(members[0])
    if members and all(is_zip(file) and not is_workbook(file) for file in members):
        raise several_recordings(name)
    return [text for file in members for text in _converted(file)]


def belongs_with(path: PurePosixPath, other: PurePosixPath) -> bool:
    """Whether a single file needs another beside it: its metadata, or MetaWear's gyroscope."""
    if other in (path.with_name("Metadata.csv"), path.parent / "meta" / "time.csv"):
        return other != path
    metawear = re.match(r"(.+_)Accelerometer(_.*Hz|\.csv)", path.name)
    sibling = f"{metawear[1]}Gyroscope{metawear[2][0]}" if metawear else None
    return other.parent == path.parent and sibling is not None and other.name.startswith(sibling)


def companions(path: Path) -> list[File]:
    beside = [
        path.with_name("Metadata.csv"),
        path.parent / "meta/time.csv",
        *path.parent.glob("*_Gyroscope*"),
    ]
    names = {near: near.relative_to(path.parent).as_posix() for near in beside if near.is_file()}
    return [
        File.on_disk(near, name)
        for near, name in names.items()
        if belongs_with(PurePosixPath(path.name), PurePosixPath(name))
    ]


def several_recordings(name: str) -> InputError:
    return InputError(
        f"{name} holds several recordings or archives. Name one of them, unpacking it if need be.",
        code="several_recordings",
    )


def _converted(file: File) -> list[File]:
    if is_workbook(file):
        return list_sheets(file)
    if is_json(file) or is_cbor(file):
        return list_document(file)
    return [file]
