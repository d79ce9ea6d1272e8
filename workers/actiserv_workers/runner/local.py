"""The embedded worker, which takes its jobs straight from the table."""

import signal
from threading import Event, Thread

from sqlalchemy.orm import Session, sessionmaker

from actiserv_server.jobs.claims import next_ready
from actiserv_server.jobs.tables import Lane
from actiserv_workers.runner.job import Bodies, run_job
from actiserv_workers.runner.repeat import repeat

_POLL_S = 0.1


def run_next(sessions: sessionmaker[Session], lane: Lane, bodies: Bodies) -> bool:
    """Run the most urgent job that no other worker takes first, and say whether there was one."""
    while (job_id := next_ready(sessions, lane)) is not None:
        if run_job(sessions, job_id, bodies):
            return True
    return False


def work(sessions: sessionmaker[Session], lane: Lane, bodies: Bodies) -> None:
    """Run jobs until SIGTERM, then finish the one in hand."""
    stop = Event()
    # The handler may interrupt this thread while it holds the event's lock.
    signal.signal(signal.SIGTERM, lambda *_: Thread(target=stop.set).start())
    repeat(lambda: run_next(sessions, lane, bodies), every_s=_POLL_S, stop=stop, name="Taking jobs")
