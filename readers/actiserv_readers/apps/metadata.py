"""What Sensor Logger and phyphox note beside their tables. Device ids and the like are not kept."""

import math
from dataclasses import dataclass, field
from datetime import timedelta, timezone, tzinfo

from actiserv_readers.containers.files import File
from actiserv_readers.options import Sign, parse_zone
from actiserv_readers.tables.cells import to_number
from actiserv_readers.tables.records import read_records
from actiserv_readers.timing.dates import any_stamp
from actiserv_readers.units import squash


@dataclass
class Metadata:
    sign: Sign | None = None
    zone: tzinfo | None = None
    # Each time that a phyphox experiment ran again: (experiment time, seconds since 1970).
    starts_s: list[tuple[float, float]] = field(default_factory=list)
    phyphox: bool = False


def is_metadata(file: File) -> bool:
    in_meta = file.path.parent.name.lower() == "meta"
    return bool(file.size_bytes) and (in_meta or squash(file.name).startswith("metadata"))


def read_metadata(files: list[File]) -> Metadata:
    metadata = Metadata()
    for file in filter(is_metadata, files):
        for row in (read_records(file, {"platform"}) or {}).values():
            _note_phone(metadata, row)
        for row in (read_records(file, {"event", "experimenttime", "systemtime"}) or {}).values():
            _note_event(metadata, row)
    metadata.starts_s.sort()
    return metadata


def _note_phone(metadata: Metadata, row: dict[str, str]) -> None:
    if platform := row.get("platform", "").lower():
        standardised = row.get("standardisation", "").lower() == "true"
        metadata.sign = "apple" if platform == "ios" and not standardised else "android"
    metadata.zone = parse_zone(row.get("recordingtimezone", ""))


def _note_event(metadata: Metadata, row: dict[str, str]) -> None:
    metadata.phyphox = True
    cells = row.get("experimenttime", ""), row.get("systemtime", "")
    experiment_s, system_s = (to_number(cell.replace(",", ".")) for cell in cells)
    if row.get("event", "").upper() == "START" and math.isfinite(experiment_s + system_s):
        metadata.starts_s.append((experiment_s, system_s))
        stamp = any_stamp(row.get("systemtimetext", ""))
        if stamp and math.isfinite(stamp.offset_s) and metadata.zone is None:
            metadata.zone = timezone(timedelta(seconds=stamp.offset_s))
