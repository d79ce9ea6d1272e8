"""The example in CONTRIBUTING.md is a whole family."""

import re
import subprocess
import sys

from rig.motion import write_study
from rig.needs import ROOT

WITH_THE_EXAMPLE = """
import actiserv_core.papers as device, actiserv_learning.papers as trainers
from actiserv_core.families import FAMILIES
from actiserv_cli.main import main
device.__path__.append("core/actiserv_core/papers")
trainers.__path__.append("learning/actiserv_learning/papers")
FAMILIES.update({%s})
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
