"""A worker process, as the supervisor starts it: its lane is the one argument."""

import logging
import os
import signal
import sys
from threading import Thread
from typing import cast

from sqlalchemy.orm import Session, sessionmaker

from actiserv_server.jobs.claims import hand_back
from actiserv_server.jobs.tables import Lane
from actiserv_server.logs import configure_logging
from actiserv_server.settings import Settings
from actiserv_server.storage.engine import make_engine, make_sessions
from actiserv_workers.bodies import BODIES
from actiserv_workers.runner import celery_app, local
from actiserv_workers.runner.job import worker_name


def main() -> None:
    configure_logging()
    logging.getLogger("celery").setLevel(logging.WARNING)
    settings = Settings()
    sessions = make_sessions(make_engine(settings), settings)
    Thread(target=_leave_with_the_supervisor, args=[sessions], daemon=True).start()
    work = celery_app.work if settings.broker_url else local.work
    work(sessions, cast(Lane, sys.argv[1]), BODIES)


def _leave_with_the_supervisor(sessions: sessionmaker[Session]) -> None:
    """Standard input closes when the supervisor stops waiting, and also when it is killed."""
    os.read(sys.stdin.fileno(), 1)
    try:
        with sessions.begin() as session:
            hand_back(session, worker_name())
    finally:
        os._exit(128 + signal.SIGTERM)


if __name__ == "__main__":
    main()
