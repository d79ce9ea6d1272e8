"""Ending a command that runs until it is told to stop."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress


@contextmanager
def until_stopped() -> Iterator[None]:
    """SIGTERM leaves the block as Ctrl-C does, running its clean-up, and neither is an error."""
    interrupt_on_sigterm()
    with suppress(KeyboardInterrupt):
        yield


def interrupt_on_sigterm() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)


def interrupt_on_hangup() -> None:
    """Clean up when the terminal closes too, unless under nohup. Windows has no such signal."""
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) is signal.SIG_DFL:
        signal.signal(signal.SIGHUP, signal.default_int_handler)
