"""The JavaScript SDK as a contender, in one Node process for the whole race."""

import json
import subprocess
from pathlib import Path

from actiserv import Model
from actiserv_core.arrays import Counts
from actiserv_core.signal.grid import from_counts
from rig.device.script import samples_of


class UnderNode:
    """Node ends when its input does, so at the latest with this process."""

    def __init__(self, model: Model, scratch: str) -> None:
        model.save(path := Path(scratch) / "node.model")
        command = ["node", Path(__file__).with_suffix(".js"), path]
        self._node = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        )

    def __call__(self, windows: Counts) -> tuple[list[int], float]:
        """The answers for the windows of one stretch, and their CPU seconds."""
        samples = from_counts(samples_of(windows)).tolist()
        print(json.dumps(samples), file=self._node.stdin, flush=True)
        answers, seconds = json.loads(self._node.stdout.readline())
        return answers, seconds
