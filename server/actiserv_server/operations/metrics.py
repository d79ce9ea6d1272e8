"""Prometheus metrics: the API's requests, and the queue as the database has it."""

import os
from collections.abc import Iterable, Iterator

from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector
from sqlalchemy import func, select
from sqlalchemy.exc import SQLAlchemyError
from sqlalchemy.orm import Session, sessionmaker

from actiserv_server.jobs.queue import count_jobs
from actiserv_server.jobs.tables import Job, Worker
from actiserv_server.recordings.tables import StoredRecording
from actiserv_server.storage.base import now

SHARED_FOLDER = "PROMETHEUS_MULTIPROC_DIR"
"""The variable that names where several API processes add up their counts."""


class Metrics:
    def __init__(self, sessions: sessionmaker[Session]) -> None:
        self.registry = CollectorRegistry()
        self.registry.register(_DatabaseCollector(sessions))
        counts = None if os.environ.get(SHARED_FOLDER) else self.registry
        if counts is None:
            MultiProcessCollector(self.registry)  # type: ignore[no-untyped-call]
        else:
            ProcessCollector(registry=counts)
        self._requests = Counter(
            "actiserv_requests", "Answers", ["method", "route", "status"], registry=counts
        )
        self._durations = Histogram(
            "actiserv_request_seconds", "Time to answer", ["route"], registry=counts
        )

    def count_request(self, method: str, route: str, status: int, elapsed_s: float) -> None:
        self._requests.labels(method, route, status).inc()
        self._durations.labels(route).observe(elapsed_s)


class _DatabaseCollector(Collector):
    def __init__(self, sessions: sessionmaker[Session]) -> None:
        self._sessions = sessions

    def collect(self) -> Iterator[GaugeMetricFamily]:
        try:
            with self._sessions() as session:
                gauges = list(_gauges(session))
        except SQLAlchemyError:
            gauges = []
        yield GaugeMetricFamily("actiserv_database_up", "1 if it answered", int(bool(gauges)))
        yield from gauges


def _gauges(session: Session) -> Iterator[GaugeMetricFamily]:
    yield _by("state", "actiserv_jobs", "Jobs", count_jobs(session).items())
    moment = now()
    due = select(Job.lane, func.min(Job.run_after)).group_by(Job.lane)
    due = due.where(Job.state == "queued", ~Job.yields)
    waits = {lane: max((moment - at).total_seconds(), 0) for lane, at in session.execute(due)}
    waits = {"personal": 0, "global": 0, **waits}
    yield _by("lane", "actiserv_queue_wait_seconds", "Of the oldest urgent job", waits.items())
    seen = session.execute(select(Worker.role, func.max(Worker.seen_at)).group_by(Worker.role))
    silences = [(role, (moment - at).total_seconds()) for role, at in seen]
    yield _by("role", "actiserv_worker_silence_seconds", "Since the last heartbeat", silences)
    suspects = session.scalars(select(func.count()).where(StoredRecording.state == "suspect")).one()
    yield GaugeMetricFamily("actiserv_suspects", "Recordings that await an operator", suspects)


def _by(
    label: str, name: str, meaning: str, values: Iterable[tuple[str, float]]
) -> GaugeMetricFamily:
    gauge = GaugeMetricFamily(name, meaning, labels=[label])
    for key, value in values:
        gauge.add_metric([key], value)
    return gauge
