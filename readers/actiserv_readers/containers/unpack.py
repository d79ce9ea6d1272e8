"""Whatever holds one recording, as a flat list of plain files."""

import re
from pathlib import Path, PurePosixPath

from actiserv_core.errors import InputError
from actiserv_readers.containers.documents import is_cbor, is_json, list_document
from actiserv_readers.containers.files import File
from actiserv_readers.containers.folders import is_zip, list_zip
from actiserv_readers.containers.workbooks import is_workbook, list_sheets
from actiserv_readers.limits import MOST_PARTS
from actiserv_readers.units import squash

_NEVER_MOTION = re.compile(r"\.(jpe?g|png|heic|mp4|mov|m4a|caf|3gp|md|html?|py)$", re.I)
# These are zips too, but each is one recording.
_ZIPPED_RECORDINGS = (".gt3x", ".npz")


def unpack(file: File) -> list[File]:
    return unpack_members(list_zip(file), file.name) if _is_archive(file) else [file]


def unpack_members(members: list[File], name: str) -> list[File]:
    """Members that cannot be tables stay in the list, so that they can be accounted for."""
    filled = list(filter(may_hold_motion, members))
    if len(filled) > MOST_PARTS or any(squash(file.name) == "labelscsv" for file in filled):
        raise several_recordings(name)
    archives = list(filter(_is_archive, filled))
    zipped = [file for file in archives if file.path.suffix.lower() in _ZIPPED_RECORDINGS]
    if len(zipped) > 1 or (archives and archives == filled and not zipped):
        raise several_recordings(name)
    return [found for file in members for found in (list_zip(file) if file in zipped else [file])]


def as_text_files(files: list[File]) -> list[File]:
    """Workbooks and documents become delimited text. One with no table becomes an empty file."""
    found = []
    for file in files:
        try:
            found += _converted(file) or [File.in_memory(file.path, b"")]
        except InputError as error:
            if len(files) == 1 or error.code != "not_motion":
                raise
            found.append(File.in_memory(file.path, b""))
    return found


def may_hold_motion(file: File) -> bool:
    return bool(file.size_bytes) and not _NEVER_MOTION.search(file.name)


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
    if not may_hold_motion(file):
        return [file]
    if is_workbook(file):
        return list_sheets(file)
    return list_document(file) if is_json(file) or is_cbor(file) else [file]


def _is_archive(file: File) -> bool:
    return is_zip(file) and not is_workbook(file)
