"""The one way that a job runs, whoever delivered its id."""

import logging
import os
import socket
import time
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from sqlalchemy.orm import Session, sessionmaker

from actiserv_server import logs
from actiserv_server.jobs.claims import Claim, LeaseLostError, claim
from actiserv_workers.runner.repeat import in_background

log = logging.getLogger(__name__)

Bodies: TypeAlias = Mapping[str, Callable[[Claim], dict[str, Any] | None]]


def worker_name(pid: int | None = None) -> str:
    return f"{socket.gethostname()}:{pid or os.getpid()}"


def run_job(sessions: sessionmaker[Session], job_id: int, bodies: Bodies) -> bool:
    """Run the job if it is ready, and say whether it was. An id may be delivered many times."""
    if (held := claim(sessions, job_id, worker_name())) is None:
        return False
    with logs.context(job_id=job_id):
        log.info("%s job started, attempt %d", held.kind, held.attempt)
        started = time.monotonic()
        try:
            held.finish(_run_under_lease(held, bodies))
        except LeaseLostError:
            log.warning("%s job was taken from this worker", held.kind)
        except Exception as error:
            log.exception("%s job failed", held.kind)
            held.fail(f"{type(error).__name__}: {error}")
        else:
            log.info("%s job done in %.1f s", held.kind, time.monotonic() - started)
    return True


def _run_under_lease(held: Claim, bodies: Bodies) -> dict[str, Any] | None:
    if held.kind not in bodies:
        raise LookupError(f"This version has no job of kind {held.kind!r}. Upgrade the worker.")
    with in_background(held.renew, every_s=held.settings.lease_s / 5, name="Renewing the lease"):
        return bodies[held.kind](held)
