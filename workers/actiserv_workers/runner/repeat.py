"""Chores that must go on through an outage of the database or the broker."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Event, Thread

log = logging.getLogger(__name__)

_PAUSE_AFTER_ERROR_S = 1.0


def repeat(chore: Callable[[], object], *, every_s: float, stop: Event, name: str) -> None:
    """Do the chore until told to stop, without a pause while it returns something true."""
    failing = False
    while not stop.is_set():
        try:
            pause_s = 0.0 if chore() else every_s
        except Exception as error:
            if not failing:
                log.warning("%s failed and will keep trying: %r", name, error)
            failing, pause_s = True, _PAUSE_AFTER_ERROR_S
        else:
            if failing:
                log.info("%s works again", name)
            failing = False
        stop.wait(pause_s)


@contextmanager
def in_background(chore: Callable[[], object], *, every_s: float, name: str) -> Iterator[None]:
    stop = Event()
    options = {"every_s": every_s, "stop": stop, "name": name}
    thread = Thread(target=repeat, args=[chore], kwargs=options, name=name, daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()
