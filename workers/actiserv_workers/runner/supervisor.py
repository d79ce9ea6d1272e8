"""Keeping worker processes alive. One that dies takes no other job with it."""

import logging
import os
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from sqlalchemy.exc import SQLAlchemyError
from sqlalchemy.orm import Session, sessionmaker

from actiserv_server.jobs import heartbeats
from actiserv_server.jobs.claims import fail_running
from actiserv_server.jobs.tables import Job, Lane
from actiserv_server.settings import Settings
from actiserv_server.storage.engine import settings_of
from actiserv_workers.runner.job import worker_name
from actiserv_workers.runner.repeat import in_background

log = logging.getLogger(__name__)

_WATCH_S = 0.5
_RESTART_S = 15.0
_HAND_BACK_S = 2.0


@contextmanager
def supervised(sessions: sessionmaker[Session], lanes: Sequence[Lane]) -> Iterator[None]:
    """A process for each entry of `lanes`. Leaving drains them."""
    workers = [_Worker(sessions, lane) for lane in lanes]

    def revive() -> None:
        for worker in workers:
            worker.revive()

    def beat() -> None:
        with sessions.begin() as session:
            alive = (worker for worker in workers if worker.process.poll() is None)
            heartbeats.beat(session, {worker.name: worker.lane for worker in alive})

    try:
        with (
            in_background(revive, every_s=_WATCH_S, name="Watching the workers"),
            in_background(beat, every_s=heartbeats.BEAT_S, name="The workers' heartbeat"),
        ):
            yield
    finally:
        _drain(workers, settings_of(sessions()).drain_s)


class _Worker:
    def __init__(self, sessions: sessionmaker[Session], lane: Lane) -> None:
        self._sessions = sessions
        self.lane = lane
        self.process = self._start()

    @property
    def name(self) -> str:
        return worker_name(self.process.pid)

    def revive(self) -> None:
        if (status := self.process.poll()) is None:
            return
        # One that exits by itself may be unable to start, and must not spin.
        if status < 0 or time.monotonic() > self._started_s + _RESTART_S:
            log.error("%s worker %s ended with status %d", self.lane, self.name, status)
            self.end()
            self.process = self._start()

    def end(self) -> None:
        """Have it hand back its job and go, by force if need be."""
        with suppress(subprocess.TimeoutExpired):
            self.process.communicate(timeout=_HAND_BACK_S)
        self.process.kill()
        error = (
            f"Its worker ended with status {self.process.wait()}; -9 can mean too little memory."
        )
        # Without the database, the lease and the heartbeat lapse by themselves.
        with suppress(SQLAlchemyError), self._sessions.begin() as session:
            fail_running(session, Job.worker == self.name, error)
            heartbeats.sign_off(session, self.name)

    def _start(self) -> "subprocess.Popen[bytes]":
        self._started_s = time.monotonic()
        return subprocess.Popen(
            [sys.executable, "-P", "-m", "actiserv_workers.runner", self.lane],
            stdin=subprocess.PIPE,
            # Celery prints notices there, which are not JSON.
            stdout=subprocess.DEVNULL,
            env=_environment(settings_of(self._sessions())),
            # Ctrl-C is for the supervisor alone, which then drains.
            process_group=0,
        )


def _drain(workers: list[_Worker], drain_s: float) -> None:
    for worker in workers:
        worker.process.terminate()
    deadline = time.monotonic() + drain_s
    # A second Ctrl-C cuts the wait short.
    with suppress(subprocess.TimeoutExpired, KeyboardInterrupt):
        for worker in workers:
            worker.process.wait(deadline - time.monotonic())
    for worker in workers:
        worker.end()


def _environment(settings: Settings) -> dict[str, str]:
    fields = settings.model_dump(exclude={"admin_token"}, exclude_none=True)
    return {
        **os.environ,
        **{f"ACTISERV_{name.upper()}": str(value) for name, value in fields.items()},
        # A job is one process on one core; more threads would only contend with the next job.
        **dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1"),
    }
