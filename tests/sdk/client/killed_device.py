"""Copies a home, and kills a device in it at its first system call, then its second, and so on.

After each death another device syncs. `promised/` has the ids that `record` had returned, and
`received/` what a stand-in for the service was sent.
"""

import itertools
import os
import shutil
import signal
import sys
from pathlib import Path

import httpx2
import numpy as np

from actiserv import Client

WRITES = {"open", "write", "writelines", "flush", "fsync", "close", "replace", "unlink", "mkdir"}


def open_device(life):
    def serve(request):
        if request.method == "GET":
            state = {"release": None, "training": False, "suspects": [], "notice": None}
            return httpx2.Response(200, json=state)
        key = request.url.path.rpartition("/")[2]
        (life / "received" / key).write_bytes(request.read())
        return httpx2.Response(201, json={"id": key})

    return Client(life / "home", transport=httpx2.MockTransport(serve))


def live(life, fatal_call):
    calls = itertools.count()

    def watch(_frame, event, function):
        if event == "c_return" and function.__name__ in WRITES and next(calls) == fatal_call:
            os.kill(os.getpid(), signal.SIGKILL)

    device = open_device(life)
    sys.setprofile(watch)
    for height in (9.0, 10.0):
        (key,) = device.record("sitting", np.tile([0, 0, height], (900, 1)), rate_hz=50)
        (life / "promised" / key).touch()
    device.sync()


# Once here, so that no child has to import what the first request needs.
open_device(Path(sys.argv[1]).parent).sync()
for fatal_call in range(1000):
    life = Path(sys.argv[2], str(fatal_call))
    shutil.copytree(sys.argv[1], life / "home")
    (life / "promised").mkdir()
    (life / "received").mkdir()
    if (child := os.fork()) == 0:
        live(life, fatal_call)
        os._exit(0)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    open_device(life).sync()
    if status != -signal.SIGKILL:
        sys.exit(status)
sys.exit("The device never lived to the end.")
