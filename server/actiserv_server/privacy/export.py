"""Everything stored about a wearer, as a study that the product can read again."""

import csv
import io
import json
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
from pydantic import BaseModel
from sqlalchemy import select
from sqlalchemy.orm import Session, undefer

from actiserv import Recording
from actiserv_core.day.columns import as_text
from actiserv_core.wire.signal import unpack_signal
from actiserv_server.audit.schemas import AuditEntryView
from actiserv_server.audit.tables import AuditEntry
from actiserv_server.feedback.schemas import CorrectionView, ReportView
from actiserv_server.feedback.tables import Correction, Report
from actiserv_server.live.export import export_live
from actiserv_server.questions.schemas import QuestionRecord
from actiserv_server.questions.tables import Question
from actiserv_server.recordings.schemas import AnyRecording
from actiserv_server.recordings.tables import StoredRecording
from actiserv_server.releases.schemas import OutcomeView, ReleaseView
from actiserv_server.releases.service import latest_release, model_of
from actiserv_server.releases.tables import Outcome, Release
from actiserv_server.storage.base import Base
from actiserv_server.uploads.schemas import WearFileView
from actiserv_server.uploads.tables import WearFile
from actiserv_server.wear.schemas import WearPieceView
from actiserv_server.wear.tables import WearPiece
from actiserv_server.wearers.schemas import WearerView
from actiserv_server.wearers.tables import Wearer

_COLUMNS = ("time_s", "ax", "ay", "az", "gx", "gy", "gz")
_HISTORY: dict[type[Base], type[BaseModel]] = {
    StoredRecording: AnyRecording,
    Correction: CorrectionView,
    Report: ReportView,
    Release: ReleaseView,
    Outcome: OutcomeView,
    WearPiece: WearPieceView,
    Question: QuestionRecord,
    WearFile: WearFileView,
    AuditEntry: AuditEntryView,
}


def export_wearer(session: Session, wearer: Wearer, out: IO[bytes]) -> None:
    """Write a zip: `labels.csv`, `recordings/`, `wearer.json` and, if there is one, `own.model`."""
    recordings = session.scalars(
        select(StoredRecording).filter_by(wearer_id=wearer.id).order_by(StoredRecording.id)
    ).all()
    with ZipFile(out, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("labels.csv", _labels_csv(wearer, list(recordings)))
        archive.writestr("wearer.json", json.dumps(_history(session, wearer), indent=1))
        for stored in recordings:
            with archive.open(_file_of(stored), "w") as file:
                _write_samples(unpack_signal(stored.signal), file)
            session.expire(stored, ["signal"])
        _export_wear(session, wearer, archive)
        export_live(session, wearer, archive)
        if (release := latest_release(session, wearer)) and not release.withdrawn:
            archive.writestr("own.model", model_of(release).to_bytes())


def _export_wear(session: Session, wearer: Wearer, archive: ZipFile) -> None:
    """`wear/` has the pieces that `wearer.json` lists, and the motion of unsettled questions."""
    pieces = select(WearPiece).filter_by(wearer_id=wearer.id).options(undefer(WearPiece.counts))
    motions = {f"wear/{piece.id}.csv": piece.recording for piece in session.scalars(pieces)}
    asked = select(Question.id, Question.signal).filter_by(wearer_id=wearer.id)
    for number, signal in session.execute(asked):
        if signal is not None:
            motions[f"wear/question-{number}.csv"] = unpack_signal(signal)
    for name, recording in motions.items():
        with archive.open(name, "w") as file:
            _write_samples(recording, file)


def _labels_csv(wearer: Wearer, recordings: list[StoredRecording]) -> str:
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    table.writerow(["file", "wearer", "visit", "activity", "start_s", "end_s"])
    for stored in recordings:
        owner = _file_of(stored), as_text(wearer.name), stored.visit
        table.writerows(
            [*owner, as_text(span.activity), span.start_s, span.end_s] for span in stored.spans
        )
    return text.getvalue()


def _file_of(stored: StoredRecording) -> str:
    return f"recordings/{stored.id}.csv"


def _write_samples(recording: Recording, file: IO[bytes]) -> None:
    table = np.column_stack([recording.time_s, recording.samples])
    header = ",".join(_COLUMNS[: table.shape[1]])
    # Nine digits give back a 32-bit float exactly.
    formats = ["%.15g"] + ["%.9g"] * recording.samples.shape[1]
    np.savetxt(file, table, fmt=formats, delimiter=",", header=header, comments="")


def _history(session: Session, wearer: Wearer) -> dict[str, Any]:
    history: dict[str, Any] = {"wearer": WearerView.model_validate(wearer).model_dump(mode="json")}
    history["dropped"] = wearer.dropped or []
    for table, view in _HISTORY.items():
        own = select(table).filter_by(wearer_id=wearer.id).order_by(*table.__mapper__.primary_key)
        history[table.__tablename__] = [
            view.model_validate(row).model_dump(mode="json") for row in session.scalars(own)
        ]
    return history
