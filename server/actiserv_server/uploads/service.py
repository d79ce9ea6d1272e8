"""Everything is read and checked before the first write, so a bad file stores nothing."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Iterator
from tempfile import TemporaryFile
from typing import IO, Any, NamedTuple

from sqlalchemy.orm import Session

from actiserv import Recording
from actiserv_core.signal.checks import activity_name
from actiserv_core.signal.recording import Span
from actiserv_core.wire.signal import MOST_SAMPLES, pack_signal, unpack_signal
from actiserv_readers.options import Options
from actiserv_readers.rests import Unlabelled, with_unlabelled
from actiserv_readers.source import open_path
from actiserv_readers.study import Entry, Study, read_study
from actiserv_server.audit.service import record
from actiserv_server.jobs.training import request_round
from actiserv_server.recordings.schemas import ImportReceipt
from actiserv_server.recordings.service import store_recording
from actiserv_server.review.imports import import_recording, imported_wearer
from actiserv_server.uploads.reading import for_queries, on_disk, plain_name
from actiserv_server.uploads.schemas import FileQuery, FileReceipt, StudyReceipt, WearFileReceipt
from actiserv_server.uploads.wear import accept_file
from actiserv_server.wearers.service import known_wearer
from actiserv_server.wearers.tables import LOOSE_FILES, Wearer

MOST_STUDY_SAMPLES = 9_000_000
"""In one recording of a study: a day at 100 Hz."""


class _Spooled(NamedTuple):
    entry: Entry
    name: str
    spans: list[Span]
    size_bytes: int


def add_file(
    session: Session,
    wearer: Wearer,
    stream: IO[bytes],
    *,
    filename: str | None,
    activity: str,
    key: str | None = None,
    visit: int = 1,
    add_activities: bool = True,
    options: Options | None = None,
) -> FileReceipt:
    """A wearer's own recording of one activity. With no `key`, its samples are its id."""
    spans = [Span(activity_name(activity))]
    name, recording, found = _read(stream, filename, options)
    key = key or f"file-{hashlib.sha256(pack_signal(recording)).hexdigest()[:24]}"
    receipt = store_recording(
        session,
        wearer,
        key,
        recording,
        spans,
        name=name,
        visit=visit,
        add_activities=add_activities,
    )
    return FileReceipt(id=key, created=receipt.created, wearer=wearer.id, **found)


def import_file(
    session: Session,
    stream: IO[bytes],
    *,
    filename: str | None,
    wearer: str,
    activity: str,
    visit: int = 1,
    options: Options | None = None,
) -> FileReceipt:
    """An operator's recording of one activity, by a wearer's id, external id or name."""
    spans = [Span(activity_name(activity))]
    name, recording, found = _read(stream, filename, options)
    receipt = import_recording(
        session, recording, spans, study=LOOSE_FILES, wearer=wearer, name=name, visit=visit
    )
    if receipt.created:
        record(session, "upload_file", wearer_id=receipt.wearer, recording=receipt.id)
    return FileReceipt(id=receipt.id, created=receipt.created, wearer=receipt.wearer, **found)


def import_wear(
    session: Session, stream: IO[bytes], *, filename: str | None, wearer: str, query: FileQuery
) -> WearFileReceipt:
    """An operator's file with no label. `wearer` is an id, an external id or a name."""
    owner = known_wearer(session, wearer) or imported_wearer(session, LOOSE_FILES, wearer)
    receipt = accept_file(session, owner, stream, filename=filename, query=query)
    if receipt.created:
        record(session, "upload_file", wearer_id=owner.id, recording=receipt.id)
    return receipt


def import_study(
    session: Session, stream: IO[bytes], *, filename: str | None, unlabelled: Unlabelled = "ignore"
) -> StudyReceipt:
    warnings: list[str] = []
    with on_disk(stream) as path, TemporaryFile() as spool:
        name = plain_name(filename) or "study.zip"
        study = read_study(path, warn=warnings.append, name=name, most_samples=MOST_STUDY_SAMPLES)
        parts = list(_spool(with_unlabelled(study, unlabelled), spool))
        spool.seek(0)
        counts = _count(
            import_recording(
                session,
                unpack_signal(spool.read(part.size_bytes)),
                part.spans,
                study=study.name,
                wearer=part.entry.wearer,
                name=part.name,
                visit=part.entry.visit,
            )
            for part in parts
        )
    if counts["added"] or counts["relabelled"]:
        record(session, "upload_study", wearer_id=None, study=study.name, **counts)
        request_round(session, at_once=True)
    return StudyReceipt(study=study.name, wearers=len(study.wearers), warnings=warnings, **counts)


def _read(
    stream: IO[bytes], filename: str | None, options: Options | None
) -> tuple[str, Recording, dict[str, Any]]:
    name = plain_name(filename) or "upload"
    with on_disk(stream) as path:
        source = open_path(path, options, name=name)
        recording = source.read(most_samples=MOST_SAMPLES)
        source.require_usable(recording)
    found = {
        "format": source.format,
        "sensors": recording.sensors,
        "duration_s": recording.duration_s,
        "rate_hz": recording.rate_hz,
        "warnings": [for_queries(message) for message in source.findings.warnings],
    }
    return name, recording, found


def _spool(study: Study, spool: IO[bytes]) -> Iterator[_Spooled]:
    for entry, part in study.parts(study.entries):
        yield _Spooled(entry, part.name, part.spans, spool.write(pack_signal(part.recording)))


def _count(receipts: Iterable[ImportReceipt]) -> Counter[str]:
    counts = Counter(added=0, relabelled=0, unchanged=0)
    for receipt in receipts:
        changed = "relabelled" if receipt.relabelled else "unchanged"
        counts["added" if receipt.created else changed] += 1
    return counts
