"""Processes that a test starts, and may signal, starve or kill."""

import os
import signal
import socket
import subprocess
import time
from contextlib import suppress
from pathlib import Path

from rig.needs import program


def until(condition, *, within_s=300.0, every_s=0.05):
    """The condition's first true value. The limit only turns a hang into a failure."""
    deadline = time.monotonic() + within_s
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still false after {within_s} s: {condition}"
        time.sleep(every_s)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def is_alive(pid):
    try:
        return _stat(pid)[0] != "Z"
    except OSError:
        return False


class Process:
    def __init__(self, command, log, **options):
        self.command, self.log, self.options = [str(part) for part in command], log, options
        self.start()

    def start(self):
        with self.log.open("ab") as log:
            self.popen = subprocess.Popen(
                self.command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, **self.options
            )

    @property
    def running(self):
        return self.popen.poll() is None

    def children(self):
        found = []
        for folder in Path("/proc").glob("[0-9]*"):
            with suppress(OSError):
                if int(_stat(folder.name)[1]) == self.popen.pid:
                    found.append(int(folder.name))
        return found

    def kill(self, *, children=False):
        pids = self.children() if children and self.running else []
        self.popen.kill()
        for pid in pids:
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        self.popen.wait()

    def stop(self, how=signal.SIGTERM):
        self.popen.send_signal(signal.SIGCONT)
        self.popen.send_signal(how)
        try:
            return self.popen.wait(60)
        finally:
            self.kill(children=True)

    def refuse_writes(self, refuse):
        """As on a full disk: every write to a file fails, here and in the children."""
        limit = f"--fsize={0 if refuse else 'unlimited'}:"
        for pid in [self.popen.pid, *self.children()] if self.running else []:
            command = [program("prlimit"), f"--pid={pid}", limit]
            done = subprocess.run(command, capture_output=True, user=self.options.get("user"))
            assert done.returncode == 0 or not is_alive(pid), done.stderr


def _stat(pid):
    return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
