"""The example in CONTRIBUTING.md is a whole family."""

import re
import subprocess
import sys

from tests.needs import ROOT
from tests.rig.motion import write_study

WITH_THE_EXAMPLE = """
import actiserv._families as device, actiserv_workers.learning.families as trainers
from actiserv_cli.main import main
device.__path__.append("client_sdk/actiserv/_families")
trainers.__path__.append("workers/actiserv_workers/learning/families")
device.FAMILIES.update({%s})
main()
"""


def test_the_example_trains_from_the_command_line(tmp_path):
    section = (ROOT / "CONTRIBUTING.md").read_text().split("## Adding a family")[1]
    for path, code in re.findall(r"```python\n# (\S+)\n(.*?)```", section, re.DOTALL):
        (tmp_path / path).parent.mkdir(parents=True)
        (tmp_path / path).write_text(code)
    program = WITH_THE_EXAMPLE % re.search(r"```text\n(.*)\n", section)[1]
    arguments = ["train", write_study(tmp_path / "study"), "--out", "out", "--family", "nearest"]
    command = [sys.executable, "-c", program, *arguments]
    printed = subprocess.check_output(command, cwd=tmp_path, text=True)
    assert "base.model: nearest" in printed
    assert "right on 100.0%" in printed
