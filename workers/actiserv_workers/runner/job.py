"""The one way that a job runs, whoever delivered its id."""

import logging
import os
import socket
import time
from collections.abc import Callable, Mapping
from typing import Any, NoReturn, TypeAlias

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
    deadline = time.monotonic() + held.settings.longest_job_s

    def renew() -> None:
        if time.monotonic() > deadline:
            _give_up(held)
        held.renew()

    with in_background(renew, every_s=held.settings.lease_s / 5, name="Renewing the lease"):
        return bodies[held.kind](held)


def _give_up(held: Claim) -> NoReturn:
    """Nothing stops a thread that hangs but the end of its process, which is then replaced."""
    reason = f"It ran for over {held.settings.longest_job_s:g} s; see ACTISERV_LONGEST_JOB_S."
    try:
        log.error("%s job failed. %s", held.kind, reason, extra={"job_id": held.id})
        held.fail(reason)
    finally:
        os._exit(1)
