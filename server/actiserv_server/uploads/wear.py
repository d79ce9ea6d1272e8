"""Taking a file with no label. Its beginning is read at once, and a job reads the rest."""

import hashlib
from functools import partial
from typing import IO

from sqlalchemy import insert, select
from sqlalchemy.orm import Session

from actiserv_readers.source import open_path
from actiserv_server.errors import NotFoundError
from actiserv_server.jobs.queue import enqueue
from actiserv_server.recordings.service import id_conflict
from actiserv_server.settings import MIB
from actiserv_server.storage.base import now
from actiserv_server.uploads.reading import on_disk, plain_name
from actiserv_server.uploads.schemas import FileQuery, WearFileReceipt, WearFileView
from actiserv_server.uploads.tables import FilePart, WearFile
from actiserv_server.wearers.service import hold_wearer
from actiserv_server.wearers.tables import Wearer

_PART_BYTES = MIB


def accept_file(
    session: Session,
    wearer: Wearer,
    stream: IO[bytes],
    *,
    filename: str | None,
    key: str | None = None,
    query: FileQuery | None = None,
) -> WearFileReceipt:
    """With no `key`, its content is its id. With another query, the same file is read again."""
    name, query = plain_name(filename) or "upload", query or FileQuery()
    with on_disk(stream) as path, path.open("rb") as file:
        found = open_path(path, query.options(), name=name).format
        sha256 = hashlib.file_digest(file, "sha256").hexdigest()
    key = key or f"file-{sha256[:24]}"
    asked = query.model_dump(mode="json", include=set(FileQuery.model_fields) - {"filename"})
    hold_wearer(session, wearer)
    wearer.seen_at = now()
    known = session.get(WearFile, (wearer.id, key))
    if known and known.state != "failed":
        if known.sha256 != sha256:
            raise id_conflict(key)
        if known.asked == asked:
            return _receipt(known, created=False)
    # A file with no date ends when it was first sent, so that sending it twice counts once.
    twins = select(WearFile.created_at).filter_by(wearer_id=wearer.id, sha256=sha256)
    created_at = session.scalar(twins.limit(1)) or now()
    if known:
        session.delete(known)
        session.flush()
    described = {"name": name, "format": found, "sha256": sha256, "asked": asked}
    session.add(
        stored := WearFile(wearer_id=wearer.id, key=key, created_at=created_at, **described)
    )
    session.flush()
    stream.seek(0)
    for number, data in enumerate(iter(partial(stream.read, _PART_BYTES), b"")):
        part = {"wearer_id": wearer.id, "key": key, "number": number, "data": data}
        session.connection().execute(insert(FilePart), part)
    enqueue(session, "files", wearer.id)
    return _receipt(stored, created=True)


def find_file(session: Session, wearer: Wearer, key: str) -> WearFile:
    if (stored := session.get(WearFile, (wearer.id, key))) is None:
        raise NotFoundError(f"There is no file {key} without a label.")
    return stored


def _receipt(stored: WearFile, *, created: bool) -> WearFileReceipt:
    return WearFileReceipt(created=created, **dict(WearFileView.model_validate(stored)))
