"""A request that meets another's transaction on Postgres, at the same point in every run."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from rig.processes import until

_WAITING = "SELECT 1 FROM pg_locks WHERE NOT granted"


@contextmanager
def overlapping(service):
    """Yields an open transaction, and `start(request)`, which returns once that waits or is done.

    The transaction commits as the block ends.
    """
    with ThreadPoolExecutor(1) as pool, service.sessions.begin() as session:

        def start(request):
            session.flush()
            answer = pool.submit(request)
            until(lambda: answer.done() or service.rows(_WAITING))
            return answer

        yield session, start
