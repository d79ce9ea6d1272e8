import subprocess
from pathlib import Path

from rig.needs import program


def test_the_editors_arithmetic_holds_in_node():
    script = Path(__file__).with_name("spans.test.js")
    done = subprocess.run([program("node"), script], capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stdout
