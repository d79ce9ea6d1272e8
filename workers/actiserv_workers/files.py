"""The job that puts a wearer's unlabelled files on their timeline, in bounded memory."""

import time
from collections.abc import Iterable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session

from actiserv import InputError, Model, Recording
from actiserv_core.day.clock import local_offsets_min
from actiserv_core.day.track import Track
from actiserv_core.day.tracking import classify_and_measure
from actiserv_readers.source import Source, open_path
from actiserv_readers.survey import Survey
from actiserv_readers.timing.placing import Place, place_of
from actiserv_server.days import passing
from actiserv_server.days.summing import catch_up
from actiserv_server.jobs.claims import Claim, LeaseLostError
from actiserv_server.releases.service import model_to_read
from actiserv_server.timelines.storing import add_track, require_plausible_times, zone_of
from actiserv_server.uploads.reading import for_queries
from actiserv_server.uploads.schemas import FileQuery
from actiserv_server.uploads.tables import FilePart, WearFile
from actiserv_server.wear.service import keep_passing
from actiserv_server.wearers.locks import lock_wearer
from actiserv_server.wearers.tables import Wearer

_TOLD_EVERY_S = 2.0
_UNDATED = "The file has no date, so it is taken to end when it was sent. Give ?started_at=."


def classify_files(job: Claim) -> dict[str, Any]:
    counts = {"classified": 0, "failed": 0}
    crashed: dict[str, Exception] = {}
    while stored := _next_waiting(job, but=crashed):
        try:
            with TemporaryDirectory(prefix="actiserv-") as folder:
                _classify(job, stored, _fetched(job, stored, Path(folder, "upload")))
            counts["classified"] += 1
        except InputError as error:
            with job.write() as session:
                _end(session, stored, state="failed", error=for_queries(str(error)))
            counts["failed"] += 1
        except LeaseLostError:
            raise
        except Exception as error:
            # The fault is ours, so the file is kept for another try. Later ones need not wait.
            crashed[stored.key] = error
    with job.read() as session:
        catch_up(session, job.subject)
    if crashed:
        raise next(iter(crashed.values()))
    return counts


def _next_waiting(job: Claim, *, but: Iterable[str]) -> WearFile | None:
    waiting = select(WearFile).filter_by(wearer_id=job.subject, state="waiting")
    waiting = waiting.where(WearFile.key.not_in(list(but)))
    with job.read() as session:
        return session.scalar(waiting.order_by(WearFile.created_at, WearFile.key).limit(1))


def _fetched(job: Claim, stored: WearFile, path: Path) -> Path:
    parts = select(FilePart.data).filter_by(wearer_id=stored.wearer_id, key=stored.key)
    with job.read() as session, path.open("wb") as file:
        in_order = parts.order_by(FilePart.number).execution_options(yield_per=4)
        file.writelines(session.scalars(in_order))
    return path


def _classify(job: Claim, stored: WearFile, path: Path) -> None:
    query = FileQuery.model_validate(stored.asked)
    source = open_path(path, query.options(), name=stored.name)
    with job.write() as session:
        if (wearer := lock_wearer(session, stored.wearer_id)) is None:
            return
        model: Model = model_to_read(session, wearer, source.sensors)
    survey, sample = Survey(), passing.Sample()
    chunks = survey.watch(_with_progress(job, stored, source), name=source.name)
    watch = sample.add if query.share_wear else None
    measured = classify_and_measure(model, chunks, watch, sleeps=source.sleeps)
    place, guessed = _place(stored, query, source, wearer, survey.end_s)
    require_plausible_times(place.start_s, place.start_s + survey.end_s)
    track = measured.track("file", *place)
    warnings = [*map(for_queries, source.findings.warnings), *survey.warnings(), *guessed]
    with job.write() as session:
        wearer = lock_wearer(session, stored.wearer_id)
        done = {"progress": 1.0, "duration_s": survey.duration_s, "warnings": warnings}
        if wearer and _end(session, stored, state="done", **done):
            add_track(session, wearer, track)
            if query.share_wear:
                where = place.start_s, _first_offset_min(track, wearer), source.sensors
                keep_passing(session, wearer, passing.Passing(sample.windows(), *where))


def _with_progress(job: Claim, stored: WearFile, source: Source) -> Iterator[Recording]:
    told_s = time.monotonic()
    for chunk in source.chunks():
        yield chunk
        if time.monotonic() > told_s + _TOLD_EVERY_S:
            with job.write() as session:
                own = update(WearFile).filter_by(wearer_id=stored.wearer_id, key=stored.key)
                session.execute(own.values(progress=round(min(source.share_read, 0.99), 3)))
            told_s = time.monotonic()


def _place(
    stored: WearFile, query: FileQuery, source: Source, wearer: Wearer, length_s: float
) -> tuple[Place, list[str]]:
    wall, zone = source.wall_clock(), query.options().zone
    if start := query.started_at:
        zone = zone or (start.tzinfo if start.utcoffset() else None)
    elif wall.has_date:
        return place_of(wall, zone_of(wearer) if wearer.timezone else None), []
    start_s = start.timestamp() if start else stored.created_at.timestamp() - length_s
    place = Place(start_s, (lambda when: when.astimezone(zone)) if zone else None)
    return place, [] if start else [_UNDATED]


def _first_offset_min(track: Track, wearer: Wearer) -> int:
    return int(local_offsets_min(track.rows[:1], zone_of(wearer))[0])


def _end(session: Session, stored: WearFile, **values: object) -> bool:
    """Only the timeline is kept of a file. False if it was forgotten or replaced meanwhile."""
    key = {"wearer_id": stored.wearer_id, "key": stored.key}
    lock_wearer(session, stored.wearer_id)
    present = session.get(WearFile, key)
    if present is None or (present.sha256, present.asked) != (stored.sha256, stored.asked):
        return False
    session.execute(update(WearFile).filter_by(**key).values(**values))
    session.execute(delete(FilePart).filter_by(**key))
    return True
