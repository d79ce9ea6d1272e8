"""Work on the next blocks of a file while the caller checks this one."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from actiserv_core.errors import InputError
from actiserv_readers.limits import has_time_limit

Result = TypeVar("Result")

# Parsing takes about twice as long as all that follows it, so more threads would only wait.
_THREADS = 2


def map_ahead(work: Callable[[bytes], Result], blocks: Iterator[bytes]) -> Iterator[Result]:
    """Like `map`, down to when a refusal comes. A time limit counts one thread, so it gets one."""
    if has_time_limit():
        yield from map(work, blocks)
        return
    pool = ThreadPoolExecutor(_THREADS, "actiserv-parse")
    due: deque[Future[Result]] = deque()
    try:
        for block in blocks:
            due.append(pool.submit(work, block))
            if len(due) > _THREADS:
                yield due.popleft().result()
    except InputError:
        yield from _results(due)
        raise
    else:
        yield from _results(due)
    finally:
        # The collector may close this generator on one of the threads, which cannot await itself.
        pool.shutdown(wait=False, cancel_futures=True)


def _results(due: deque[Future[Result]]) -> Iterator[Result]:
    while due:
        yield due.popleft().result()
