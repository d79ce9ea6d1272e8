"""What one simulated wearer sends, day after day, made of a study's real motion."""

from base64 import b64encode
from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta
from typing import Any

import numpy as np

from actiserv import Model, Recording
from actiserv_core.day.track import HOP_MS, HOPS_PER_DAY
from actiserv_core.day.tracking import classify_and_measure
from actiserv_core.model.fixed import ONE
from actiserv_core.wire.signal import pack_signal
from actiserv_core.wire.timeline import MOST_WINDOWS
from actiserv_learning.evaluation.newcomers import load_newcomer
from actiserv_readers.study import Study
from benchmarks.simulated import perturbed

# No stretch of a timeline repeats within an hour, where compression would notice.
_POOL_HOPS = 8000
_WORN_HOPS = HOPS_PER_DAY * 2 // 3
_PIECE = 1024

Upload = tuple[str, dict[str, Any]]


class Wearing:
    def __init__(self, study: Study) -> None:
        self._enrolment = load_newcomer(study, study.wearers[0]).enrolment
        self._model = Model.starter(self._enrolment[0][1].sensors)
        self._own = study.load(study.entries[0])
        pool: list[np.ndarray] = []
        for entry in study.entries:
            if sum(map(len, pool)) < _POOL_HOPS:
                pool.append(self._windows(study.load(entry)))
        self._pool = np.concatenate(pool)

    def enrolment(self) -> Iterator[Upload]:
        for number in range(len(self._enrolment)):
            yield self._labelled(f"enrolment-{number}", number)

    def timeline(self, day: date) -> Iterator[Upload]:
        """Eight hours on a table, and sixteen of the study's motion."""
        rng = np.random.default_rng(day.toordinal())
        worn = self._pool[(rng.integers(len(self._pool)) + np.arange(_WORN_HOPS)) % len(self._pool)]
        still = self._windows(_on_a_table(rng))
        night = still[rng.integers(len(still), size=HOPS_PER_DAY - _WORN_HOPS)]
        rows, midnight_ms = np.r_[night, worn], round(_midnight(day).timestamp() * 1000)
        model = self._model
        said_by = {"model": model.name, "activities": model.activities, "contexts": model.contexts}
        for first in range(0, len(rows), MOST_WINDOWS):
            part = rows[first : first + MOST_WINDOWS]
            windows = np.column_stack([np.arange(len(part)) * HOP_MS, part])
            body = {"start_ms": midnight_ms + first * HOP_MS, "windows": windows, **said_by}
            yield f"timelines/{day}-{first}", body

    def feedback(self, day: date, week: int) -> Iterator[Upload]:
        """One labelled recording, and some minutes of wear."""
        yield self._labelled(f"week-{week}", week)
        started_at = (_midnight(day) + timedelta(hours=12)).isoformat()
        wear = perturbed(self._own, week)
        yield f"wear/{week}", {"started_at": started_at, "signal": _packed(wear[: 20 * _PIECE])}

    def _labelled(self, key: str, number: int) -> Upload:
        activity, recording = self._enrolment[number % len(self._enrolment)]
        labels = {"labels": [{"activity": activity}], "add_activities": True}
        return f"recordings/{key}", labels | {"signal": _packed(perturbed(recording, number))}

    def _windows(self, recording: Recording) -> np.ndarray:
        measured = classify_and_measure(self._model, [recording])
        said = measured.timeline
        answers = [said.live, said.unknown, np.rint(said.reliability * ONE), said.steps]
        return np.column_stack([*answers, measured.measures]).astype(np.int64)


def _on_a_table(rng: np.random.Generator) -> Recording:
    samples = rng.normal([0, 0, 9.81, 0, 0, 0], [0.02] * 3 + [0.002] * 3, (6400, 6))
    return Recording.from_samples(samples, rate_hz=50)


def _midnight(day: date) -> datetime:
    return datetime.combine(day, time(), UTC)


def _packed(recording: Recording) -> dict[str, str]:
    return {"packed": b64encode(pack_signal(recording)).decode()}
