"""A Celery worker whose jobs are trouble. A job's subject names what it does."""

import threading
from contextlib import suppress

import redis

from actiserv_server.logs import configure_logging
from actiserv_server.settings import Settings
from actiserv_server.storage.engine import make_engine, make_sessions
from actiserv_workers.runner import celery_app


def body(claim):
    if claim.subject == "hang":
        threading.Event().wait()
    if claim.subject == "stop redis":
        with suppress(redis.ConnectionError):
            redis.Redis.from_url(claim.settings.broker_url).shutdown(nosave=True)


if __name__ == "__main__":
    configure_logging()
    settings = Settings()
    celery_app.work(make_sessions(make_engine(settings), settings), "personal", {"personal": body})
